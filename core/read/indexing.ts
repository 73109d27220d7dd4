// Gives a file new indexes. Its packets are copied as they are.
import { sameBytes } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { keyOfGuid } from '../asf/guids.js';
import { serializeHeader, type Header } from '../asf/header.js';
import { IndexBuilder, type IndexKind } from '../asf/index-builder.js';
import { INDEX_GUIDS, serializeIndexes, type Index } from '../asf/indexes.js';
import { FileFlag, fileProperties } from '../asf/objects/file.js';
import { setObject } from '../asf/objects/format.js';
import { openFileState, type FileState } from '../edit/file-state.js';
import { saveHeader } from '../edit/save.js';
import type { Part } from '../io/replace.js';
import { openFile, type FilePresentation } from './file.js';
import { carriesTimecode } from './frames.js';
import { scanFile, type LongWorkOptions } from './scan.js';

export type { IndexKind };

export const INDEX_KINDS: readonly IndexKind[] = ['time', 'frame', 'timecode'];
export const INDEX_INTERVAL_MS = { least: 100, most: 60_000 };

export interface IndexFileOptions extends LongWorkOptions {
  /** Default: all that the file can have. Indexes of other kinds are kept. */
  kinds?: readonly IndexKind[];
  /** Between the entries of the time indexes. Default: 1000. */
  intervalMs?: number;
  /** Go ahead although other hard links to the file will keep its old content. */
  breakLinks?: boolean;
}

export interface IndexResult {
  indexes: { kind: IndexKind; entries: number }[];
  /** False when the file had these very indexes, and was left alone. */
  changed: boolean;
  /** Places where packets could not be read; the indexes lead around them. */
  losses: number;
}

export interface IndexStatus {
  kind: IndexKind;
  /** `impossible` where no stream could have one. */
  state: 'present' | 'missing' | 'damaged' | 'impossible';
}

const WHY_IMPOSSIBLE: Record<IndexKind, string> = {
  time: 'the file declares no streams',
  frame: 'the file has no video, so it cannot be indexed by frame',
  timecode: 'no video stream carries SMPTE timecode, so the file cannot be indexed by it',
};
/** In the order that they are stored. Old players look for the Simple Index last. */
const STORED_ORDER: readonly Index['kind'][] = ['timecode', 'frame', 'time', 'simple'];

const kindOf = (stored: Index['kind']): IndexKind => (stored === 'simple' ? 'time' : stored);

function entriesOf(index: Index): number {
  return index.kind === 'simple' ? index.packets.length : (index.columns[0]?.values.length ?? 0);
}

function canHave({ layout: { streams } }: FilePresentation, kind: IndexKind): boolean {
  const video = streams.filter((stream) => stream.type === 'video');
  return { time: streams, frame: video, timecode: video.filter(carriesTimecode) }[kind].length > 0;
}

export function indexStatus(file: FilePresentation): IndexStatus[] {
  return INDEX_KINDS.map((kind) => {
    const found = STORED_ORDER.filter((each) => kindOf(each) === kind).flatMap((each) => file.indexes(each));
    if (found.includes(undefined)) return { kind, state: 'damaged' };
    if (found.some((index) => index && entriesOf(index) > 0)) return { kind, state: 'present' };
    return { kind, state: canHave(file, kind) ? 'missing' : 'impossible' };
  });
}

function checkIndexable({ extent, layout }: FileState): void {
  const refuse = (why: string): AsfError => new AsfError('needs-repair', `${why}; repair it, which also indexes it`);
  if (extent.packetCount === 0)
    throw new AsfError('no-packets', 'the file holds no packets, so there is nothing to index');
  if (extent.truncated) throw refuse('the file is truncated');
  // Its header does not say where the packets end, so an index behind them would be taken for more.
  if (layout.broadcast || extent.declaredPacketCount === undefined) throw refuse('the file is an unfinished capture');
}

/** What follows the packets afterwards. All that is not a replaced index is kept, known or not. */
function trailerOf({ extent, size }: FileState, built: Index[], kinds: readonly IndexKind[]): Part[] {
  const objects = extent.trailing.map(({ guid, offset, size: length }) => ({
    kind: keyOfGuid(INDEX_GUIDS, guid),
    part: { start: offset, end: Math.min(size, offset + length) },
    whole: offset + length <= size,
  }));
  const kept = objects.filter(({ kind }) => !kind || !kinds.includes(kindOf(kind)));
  const stored = (kind: Index['kind'] | undefined): Part[] =>
    kept.flatMap((each) => (each.kind === kind && each.whole ? each.part : []));
  const fresh = (kind: Index['kind']): Part => serializeIndexes(built.filter((index) => index.kind === kind));
  const restStart = kept.find((each) => !each.whole)?.part.start ?? objects.at(-1)?.part.end;
  const rest = { start: restStart ?? extent.data!.offset + extent.data!.size, end: size };
  return [...stored(undefined), ...STORED_ORDER.flatMap((kind) => [...stored(kind), fresh(kind)]), rest];
}

function alreadyHas(file: FilePresentation, offset: number, parts: Part[]): boolean {
  for (const part of parts) {
    const isNew = part instanceof Uint8Array;
    if (!(isNew ? sameBytes(part, file.source.read(offset, part.length)) : part.start === offset)) return false;
    offset = isNew ? offset + part.length : part.end;
  }
  return offset === file.source.size;
}

function markedSeekable(header: Header, { layout: { properties } }: FileState): Header {
  if (properties.flags & FileFlag.seekable) return header;
  return setObject(header, fileProperties, { ...properties, flags: properties.flags | FileFlag.seekable });
}

/** Builds time, frame and timecode indexes. After any failure the file is the old one or the new one, whole. */
export async function indexFile(path: string, options: IndexFileOptions = {}): Promise<IndexResult> {
  const { intervalMs = 1000, signal, breakLinks, onProgress } = options;
  const { least, most } = INDEX_INTERVAL_MS;
  if (!(Number.isInteger(intervalMs) && intervalMs >= least && intervalMs <= most)) {
    throw new AsfError('invalid-value', `the interval must be a whole number of milliseconds from ${least} to ${most}`);
  }
  const state = await openFileState(path);
  checkIndexable(state);
  using file = openFile(path);
  const kinds = options.kinds ?? INDEX_KINDS.filter((kind) => kind === 'time' || canHave(file, kind));
  const impossible = kinds.find((kind) => !canHave(file, kind));
  if (impossible) throw new AsfError('invalid-request', WHY_IMPOSSIBLE[impossible]);

  const builder = new IndexBuilder(state.layout, { kinds, intervalMs });
  let losses = 0;
  await scanFile(file, {
    signal,
    data: 'none',
    onSample: (sample) => builder.add(sample),
    onLoss: () => losses++,
    onProgress: (fraction) => onProgress?.(fraction / 2),
  });
  const built = builder.finish(state.layout.properties.fileId, state.layout.durationMs);
  const declared = builder.declareIn(state.header);
  const header = kinds.includes('time') ? markedSeekable(declared, state) : declared;
  const packetsEnd = state.extent.data!.offset + state.extent.data!.size;
  const trailer = trailerOf(state, built, kinds);
  const changed = !sameBytes(serializeHeader(header), state.headerBytes) || !alreadyHas(file, packetsEnd, trailer);
  file.close();

  if (changed) {
    const body = [{ start: state.headerBytes.length, end: packetsEnd }, ...trailer];
    await saveHeader(state, header, { signal, breakLinks, onProgress: (part) => onProgress?.((1 + part) / 2) }, body);
  }
  const indexes = INDEX_KINDS.flatMap((kind) =>
    built.flatMap((index) => (index.kind === kind ? { kind, entries: entriesOf(index) } : [])),
  );
  return { indexes, changed, losses };
}
