import type { Shot } from '../../core/codec/preview/types.js';

/** Whoever takes one closes its bitmap. */
export interface Picture extends Omit<Shot, 'image'> {
  bitmap: ImageBitmap;
}

export async function develop({ image, ...shot }: Shot): Promise<Picture> {
  return { ...shot, bitmap: await createImageBitmap(new Blob([image.slice()], { type: 'image/jpeg' })) };
}

const DEVELOPED_AHEAD = 4;

interface Entry {
  shot: Shot;
  developing?: Promise<Picture | undefined>;
  picture?: Picture | undefined;
}

/** The pictures that wait for their time. Only the next few are kept as bitmaps. */
export class PictureQueue {
  private readonly entries: Entry[] = [];

  get length(): number {
    return this.entries.length;
  }

  add(shot: Shot): void {
    this.entries.push({ shot });
  }

  /** The latest picture that is due and ready. Those that it makes too late are dropped. */
  take(timeMs: number): Picture | undefined {
    const { entries } = this;
    const firstAhead = entries.findIndex(({ shot }) => shot.timeMs > timeMs);
    const due = entries.splice(0, firstAhead < 0 ? entries.length : firstAhead);
    const shown = due.findLastIndex((entry) => entry.picture);
    const awaited = due.filter((entry, i) => i > shown && (entry.developing || i === due.length - 1));
    for (const [i, entry] of due.entries()) if (i !== shown && !awaited.includes(entry)) discard(entry);
    entries.unshift(...awaited);
    for (const entry of entries.slice(0, DEVELOPED_AHEAD)) {
      entry.developing ??= develop(entry.shot).then(
        (picture) => (entry.picture = picture),
        () => void (entries.includes(entry) && entries.splice(entries.indexOf(entry), 1)),
      );
    }
    return due[shown]?.picture;
  }

  clear(): void {
    this.entries.splice(0).forEach(discard);
  }
}

function discard({ developing }: Entry): void {
  void developing?.then((picture) => picture?.bitmap.close());
}
