import { useEffect, useMemo, useReducer, useState, type ReactNode } from 'react';
import { useStore } from 'zustand';
import type { LaneProps } from '../app/contributions.js';
import { clamp, xOf, type Viewport } from '../timeline/viewport.js';
import { reading } from './access.js';
import { playerApi } from './api.js';
import { analysisKey, editorPlayer, pathOf } from './editor-player.js';
import { LaneCanvas, type Easel } from './LaneCanvas.js';
import { LANE_HEIGHTS } from './lanes.js';
import { develop, type Picture } from './pictures.js';
import { playingStreams } from './player.js';

const KEPT_THUMBNAILS = 400;
/** Thumbnails are asked for once the view has stood still this long. */
const SETTLE_MS = 80;

/** Thumbnails by the time that they were asked for, the oldest first. */
class Thumbnails {
  private readonly pictures = new Map<number, Picture>();
  private readonly slacks = new WeakMap<Picture, number>();

  /** One that was made for a coarser view may be from too long before. */
  has(timeMs: number, slackMs: number): boolean {
    const picture = this.pictures.get(timeMs);
    return !!picture && (picture.timeMs >= timeMs - slackMs || this.slacks.get(picture)! <= slackMs);
  }

  add(timeMs: number, slackMs: number, picture: Picture): void {
    this.remove(timeMs);
    this.pictures.set(timeMs, picture);
    this.slacks.set(picture, slackMs);
    if (this.pictures.size > KEPT_THUMBNAILS) this.remove(this.pictures.keys().next().value!);
  }

  /** Until a tile has its own, the closest within `reachMs` stands in. */
  closest(timeMs: number, reachMs: number): Picture | undefined {
    let [best, distance] = [this.pictures.get(timeMs), reachMs];
    if (best) return best;
    for (const [forMs, picture] of this.pictures) {
      if (Math.abs(forMs - timeMs) < distance) [best, distance] = [picture, Math.abs(forMs - timeMs)];
    }
    return best;
  }

  clear(): void {
    for (const timeMs of this.pictures.keys()) this.remove(timeMs);
  }

  private remove(timeMs: number): void {
    this.pictures.get(timeMs)?.bitmap.close();
    this.pictures.delete(timeMs);
  }
}

/** Tiles lie on a grid of powers of two, so that panning and zooming meet the same ones again. */
function tilesIn(
  { startMs, spanMs, width }: Viewport,
  tilePx: number,
): { firstMs: number; tileMs: number; count: number } {
  const tileMs = 2 ** Math.max(3, Math.floor(Math.log2((spanMs / width) * tilePx * 1.25)));
  const firstMs = Math.floor(startMs / tileMs) * tileMs;
  return { firstMs, tileMs, count: Math.ceil((startMs + spanMs - firstMs) / tileMs) };
}

function Strip({ path, stream, viewport }: { path: string; stream: number; viewport: Viewport }): ReactNode {
  const [thumbnails] = useState(() => new Thumbnails());
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const [filled, setFilled] = useState<number[]>();
  const shape = useStore(editorPlayer.store, ({ picture }) =>
    picture ? clamp(Number((picture.width / picture.height).toFixed(1)), 0.5, 3) : undefined,
  );
  const { firstMs, tileMs, count } = tilesIn(viewport, LANE_HEIGHTS.film * (shape ?? 1));
  const times = useMemo(() => Array.from({ length: count }, (_, i) => firstMs + i * tileMs), [firstMs, tileMs, count]);

  useEffect(() => () => thumbnails.clear(), [thumbnails]);
  useEffect(() => {
    if (!shape) return;
    const stopper = new AbortController();
    const height = Math.ceil(LANE_HEIGHTS.film * devicePixelRatio);
    const slackMs = tileMs / 2;
    const fill = async (signal: AbortSignal): Promise<void> => {
      const missing = times.filter((timeMs) => !thumbnails.has(timeMs, slackMs));
      const request = { path, stream, times: missing, slackMs, box: { width: 3 * height, height } };
      for await (const { forMs, shot } of missing.length > 0 ? playerApi.stream('thumbnails', request, signal) : []) {
        const picture = await develop(shot);
        if (stopper.signal.aborted) return picture.bitmap.close();
        thumbnails.add(forMs, slackMs, picture);
        redraw();
      }
    };
    // The preview says why a video has no pictures; the strip just stays empty.
    const start = (): Promise<unknown> =>
      Promise.allSettled([reading({ path }, stopper.signal, fill)]).then(
        () => stopper.signal.aborted || setFilled(times),
      );
    const timer = setTimeout(() => void start(), SETTLE_MS);
    return () => {
      clearTimeout(timer);
      stopper.abort();
    };
  }, [path, stream, times, tileMs, shape, thumbnails]);

  const draw = ({ context, width, height }: Easel): void => {
    const scaled = { ...viewport, width };
    for (const timeMs of times) {
      const picture = thumbnails.closest(timeMs, 4 * tileMs);
      if (!picture) continue;
      const x = Math.round(xOf(scaled, timeMs));
      const room = Math.round(xOf(scaled, timeMs + tileMs)) - x - 1;
      // The middle of the picture fills the tile.
      const zoom = Math.max(room / picture.width, height / picture.height);
      const { bitmap } = picture;
      const [across, down] = [
        (bitmap.width * room) / zoom / picture.width,
        (bitmap.height * height) / zoom / picture.height,
      ];
      context.drawImage(
        bitmap,
        (bitmap.width - across) / 2,
        (bitmap.height - down) / 2,
        across,
        down,
        x,
        0,
        room,
        height,
      );
    }
  };
  return (
    <LaneCanvas
      label="Filmstrip"
      aria-busy={!!shape && filled !== times}
      width={viewport.width}
      height={LANE_HEIGHTS.film}
      draw={draw}
    />
  );
}

export function FilmstripLane({ document: { path }, viewport }: LaneProps): ReactNode {
  const stream = useStore(editorPlayer.store, (state) =>
    pathOf(state) === path ? playingStreams(state).video : undefined,
  );
  const key = useStore(editorPlayer.store, (state) => analysisKey(state, stream));
  return key && stream && <Strip key={key} path={path} stream={stream} viewport={viewport} />;
}
