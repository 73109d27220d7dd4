// Reads streams, files and playlists one after another, for recording and broadcasting.
import type { Sample } from '../../asf/sample.js';
import type { PacketRun } from '../../read/presentation.js';
import type { NetworkPacketRequest } from '../client/presentation.js';
import { locationUrl, walkLocation, type WalkItem, type WalkOptions } from '../playlist/walk.js';
import { Part } from './part.js';

export interface Batch {
  part: Part;
  location: string;
  live: boolean;
  /** Timed from the start of the part. */
  samples: Sample[];
  /** The packets that they came in; absent from a part's last batch. */
  run?: PacketRun;
  /** How long the part is expected to be; on its last batch, how long it was. */
  lengthMs?: number;
}

export interface PartsOptions extends WalkOptions {
  /** Stops after this much in all. */
  durationMs?: number;
  mendJumps?: boolean;
  /** An entry that cannot be opened, or that breaks off. The next one is read all the same. */
  onFailure(error: unknown, source: { location: string; live: boolean }): void;
}

/** A header that claims more than this beyond the last sample is not believed. */
const MAX_SILENT_TAIL_MS = 60_000;

export async function* readItem(
  item: Exclude<WalkItem, { error: unknown }>,
  leftMs: number,
  options: PartsOptions,
): AsyncGenerator<Batch> {
  await using presentation = item.presentation;
  const { location } = item;
  const { live, seekable } = presentation;
  const startMs = (seekable && item.startMs) || 0;
  if (item.startMs && !seekable && !live)
    options.onWarning?.(`${location} cannot be sought, and starts at its beginning`);
  let limitMs = Math.min(leftMs, item.durationMs ?? Infinity);
  const mendJumps = live || options.mendJumps === true;
  let part = new Part(presentation, { midStream: live || startMs > 0, mendJumps, startMs, limitMs });
  let next: Part | undefined;

  const expectedMs = (): number | undefined => {
    const length = Math.min(limitMs, (!live && part.content.layout.durationMs - startMs) || Infinity);
    return length > 0 && length < Infinity ? length : undefined;
  };
  const lastBatch = (readWhole: boolean): Batch => {
    const samples = part.flush();
    const { durationMs, properties } = part.content.layout;
    const statedMs = durationMs - (part.originMs ?? 0);
    const trusted =
      readWhole && !live && part.packetCount >= properties.packetCount && statedMs < part.endMs + MAX_SILENT_TAIL_MS;
    return { part, location, live, samples, lengthMs: trusted && statedMs > part.latestMs ? statedMs : part.endMs };
  };
  const request: NetworkPacketRequest = {
    from: startMs > 0 ? { timeMs: startMs } : undefined,
    signal: options.signal,
    onEntry(entry) {
      limitMs -= next ? 0 : part.endMs;
      next = new Part(entry, { midStream: false, mendJumps, limitMs });
    },
  };

  let readWhole = true;
  try {
    for await (const run of presentation.packets(request)) {
      if (next) {
        yield lastBatch(true);
        [part, next] = [next, undefined];
      }
      yield { part, location, live, samples: part.push(run), run, lengthMs: expectedMs() };
      readWhole = !part.finished;
      if (!readWhole) break;
    }
  } catch (error) {
    readWhole = false;
    if (!options.signal?.aborted) options.onFailure(error, { location, live });
  }
  yield lastBatch(readWhole);
}

/** Ends quietly when the signal aborts. */
export async function* readParts(location: string, options: PartsOptions): AsyncGenerator<Batch> {
  let leftMs = options.durationMs ?? Infinity;
  try {
    for await (const item of walkLocation(locationUrl(location), options)) {
      if ('error' in item) {
        options.onFailure(item.error, { location: item.location, live: false });
        continue;
      }
      for await (const batch of readItem(item, leftMs, options)) {
        if (!batch.run) leftMs -= batch.lengthMs ?? 0;
        yield batch;
      }
      if (leftMs <= 0 || options.signal?.aborted) return;
    }
  } catch (error) {
    if (!options.signal?.aborted) throw error;
  }
}
