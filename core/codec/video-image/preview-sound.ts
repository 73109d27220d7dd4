import { AsfError } from '../../asf/error.js';
import { FormatTag } from '../../profile/model.js';
import { audioStream } from '../../profile/streams.js';
import { Pace } from '../../read/scan.js';
import { loadAv } from '../av.js';
import { AudioLane } from '../encode/audio-lane.js';
import { openSource } from '../encode/open-source.js';

const SAMPLE_RATE = 22_050;
const LONGEST_MS = 600_000;

/** The start of a file's sound as 16-bit mono, small enough for the window to hold. */
export async function previewSound(
  path: string,
  signal?: AbortSignal,
): Promise<{ sampleRate: number; data: Uint8Array; durationMs: number }> {
  using source = await openSource(path);
  const track = source.tracks.find(({ type }) => type === 'audio');
  if (!track) throw new AsfError('no-audio', `${path} has no sound`);
  const chunks: Uint8Array[] = [];
  const stream = audioStream(1, { formatTag: FormatTag.pcm, sampleRate: SAMPLE_RATE, channels: 1 });
  await using lane = new AudioLane(await loadAv(), stream, ({ data }) => chunks.push(new Uint8Array(data)));
  const pace = new Pace({ signal });
  for (const frame of source.frames(track.number, () => undefined)) {
    if (frame.timeMs >= LONGEST_MS) break;
    lane.write(frame);
    if (pace.due) await pace.breathe(0);
  }
  lane.end();
  const durationMs = source.durationMs || Math.round(lane.reachedMs);
  return { sampleRate: SAMPLE_RATE, data: new Uint8Array(Buffer.concat(chunks)), durationMs };
}
