// What the player plays: pictures as JPEG and sound as PCM, each with its time, made only as fast as they are taken.
import type { Decoded, DecoderFactory } from '../../read/decoder.js';
import type { Presentation } from '../../read/presentation.js';
import { Reader } from '../../read/reader.js';
import { loadAv, type Av } from '../av.js';
import { AudioDecoder } from '../decode/audio.js';
import { whyUndecodable } from '../decode/codecs.js';
import { PcmConverter } from '../decode/pcm.js';
import { PictureSpan, SoundSpan } from '../decode/span.js';
import type { Sound } from '../decode/types.js';
import { VideoDecoder, type DecodedFrame } from '../decode/video.js';
import { Camera } from './camera.js';
import { latestTimeMs, scriptStreamsFor } from './describe.js';
import { GAP_MS, Tempo } from './tempo.js';
import type { FeedBatch, FeedRequest, Shot, SoundChunk } from './types.js';

type ShotEvent = Decoded & Shot & { kind: 'shot' };

/** A batch is sent once it holds this much playing time, or has taken this long to make. */
const BATCH = { playingMs: 250, workMs: 40 };
/** When sped up, pictures that would follow closer than this on screen are left out. */
const SHORTEST_SHOWING_MS = 24;

function decoding(av: Av, { video, sound, rate, box, sampleRate }: FeedRequest): DecoderFactory<ShotEvent | Sound> {
  return (stream, { header, layout }) => {
    if (stream.number !== video && stream.number !== sound) return undefined;
    const problem = whyUndecodable(stream, layout.encrypted);
    if (problem) throw problem;
    if (stream.audio) {
      const channels = Math.min(2, stream.audio.channels);
      const converter = new PcmConverter(av, stream, { encoding: 'f32', sampleRate, channels });
      return new SoundSpan(new AudioDecoder(av, stream), converter);
    }
    const camera = new Camera(av, 'moving');
    let shownMs = -Infinity;
    const render = (decoded: DecodedFrame): ShotEvent | undefined => {
      if (rate > 1 && Math.abs(decoded.timeMs - shownMs) < SHORTEST_SHOWING_MS * rate) return undefined;
      shownMs = decoded.timeMs;
      return { kind: 'shot', stream: stream.number, ...camera.shoot(decoded, box) };
    };
    return new PictureSpan(new VideoDecoder(av, stream, header), render, camera);
  };
}

/** Fewer and longer chunks, since the page makes an audio node of each. */
function joined(chunks: SoundChunk[]): SoundChunk[] {
  const runs: SoundChunk[][] = [];
  for (const [i, chunk] of chunks.entries()) {
    const before = chunks[i - 1];
    if (before && Math.abs(chunk.timeMs - before.timeMs - before.durationMs) <= GAP_MS) runs.at(-1)!.push(chunk);
    else runs.push([chunk]);
  }
  return runs.map((run) => {
    const data = new Uint8Array(run.reduce((sum, chunk) => sum + chunk.data.length, 0));
    run.reduce((at, chunk) => (data.set(chunk.data, at), at + chunk.data.length), 0);
    return { ...run[0]!, durationMs: run.reduce((sum, chunk) => sum + chunk.durationMs, 0), data };
  });
}

export async function* feed(
  presentation: Presentation,
  request: FeedRequest,
  signal?: AbortSignal,
): AsyncGenerator<FeedBatch> {
  const av = await loadAv();
  const { video, sound, rate, fromMs } = request;
  const streams = [video ?? [], sound ?? [], scriptStreamsFor(presentation, request)].flat();
  const latestMs = latestTimeMs(presentation);
  await using reader = new Reader(presentation, { streams, decode: decoding(av, request), signal });
  using tempo = rate === 1 ? undefined : new Tempo(av, rate, request.sampleRate);
  await reader.start({ kind: 'time', timeMs: presentation.seekable && !presentation.live ? fromMs : 0 });

  let batch: FeedBatch = { shots: [], sounds: [], scripts: [] };
  let [firstMs, since]: [number | undefined, number] = [undefined, performance.now()];
  for await (const event of reader) {
    if (event.timeMs > latestMs) continue;
    if (event.kind === 'shot') batch.shots.push(event);
    else if (event.kind === 'script' && event.stream !== undefined) batch.scripts.push(event);
    else if (event.kind === 'sound') {
      const { timeMs, durationMs, data, format } = event;
      const chunk = { timeMs, durationMs, data, channels: format.channels };
      batch.sounds.push(...(tempo?.change(chunk) ?? [chunk]));
    } else continue;
    firstMs ??= event.timeMs;
    if (event.timeMs - firstMs < BATCH.playingMs * rate && performance.now() - since < BATCH.workMs) continue;
    yield { ...batch, sounds: joined(batch.sounds) };
    batch = { shots: [], sounds: [], scripts: [] };
    [firstMs, since] = [undefined, performance.now()];
  }
  yield { ...batch, sounds: joined([...batch.sounds, ...(tempo?.flush() ?? [])]) };
}
