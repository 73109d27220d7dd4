// Where a file can really be cut without decoding it.
import type { StreamInfo } from '../asf/layout.js';
import type { Sample } from '../asf/sample.js';
import type { FilePresentation } from '../read/file.js';
import { availableStreams } from '../read/outputs.js';
import { walkStream } from '../read/scan.js';
import { findCleanPoint, sentBy } from '../read/seek.js';
import { LONGEST_LAG_MS, type Ends } from './source.js';

const LOSSLESS_TAG = 0x163;
/** Set in the first byte of those WMA Lossless blocks at which decoding can start. */
const LOSSLESS_SEEKABLE_FLAG = 0x08;
/** How far from a wanted time the edge of a block of sound is looked for. */
const SOUND_REACH_MS = 10_000;

export class CutPoints {
  private readonly video: StreamInfo[];
  private readonly sound: StreamInfo | undefined;

  /** How much later than the sound the video begins. FFmpeg delays it by its sound encoder's lag. */
  private readonly videoLagMs: number = 0;

  constructor(
    private readonly file: FilePresentation,
    streams: readonly StreamInfo[],
    private readonly ends: Ends,
  ) {
    const filled = availableStreams(file).filter((stream) => streams.includes(stream));
    this.video = filled.filter((stream) => stream.type === 'video');
    this.sound = filled.find((stream) => stream.audio);
    const lagMs = (ends.head.find(({ stream }) => stream === this.video[0])?.firstMs ?? 0) - ends.startMs;
    if (lagMs > 0 && lagMs < LONGEST_LAG_MS) this.videoLagMs = lagMs;
  }

  /** The last time at or before `timeMs` from which every video stream has a key frame to show `timeMs` with. */
  start(timeMs: number): number {
    const { startMs } = this.ends;
    if (timeMs <= startMs) return startMs;
    if (this.video.length === 0) return Math.max(startMs, this.soundEdge(timeMs));
    if (this.videoEdge(timeMs) > timeMs) return timeMs;
    const keyMs = Math.min(...this.video.map((stream) => findCleanPoint(this.file, stream, timeMs)?.timeMs ?? timeMs));
    return keyMs <= startMs + this.videoLagMs ? startMs : keyMs;
  }

  /** Where video is parted by a cut at `timeMs`: later by the lag, when by its own clock it has a key frame there. */
  videoEdge(timeMs: number): number {
    if (this.videoLagMs === 0 || !Number.isFinite(timeMs)) return timeMs;
    const keyBy = (limitMs: number): number | undefined => findCleanPoint(this.file, this.video[0]!, limitMs)?.timeMs;
    const keyMs = keyBy(timeMs + this.videoLagMs + 1) ?? -Infinity;
    return keyMs >= timeMs + this.videoLagMs - 1 && keyBy(timeMs) !== timeMs ? keyMs : timeMs;
  }

  /** Video can end at any frame. */
  end(timeMs: number): number {
    return this.video.length > 0 ? timeMs : this.soundEdge(timeMs);
  }

  /** The nearest edge between two blocks, so that what ends at a time meets what starts at it. */
  private soundEdge(timeMs: number): number {
    const { file, sound } = this;
    if (!sound) return timeMs;
    const lossless = sound.audio?.formatTag === LOSSLESS_TAG;
    const from = findCleanPoint(file, sound, lossless ? timeMs - SOUND_REACH_MS : timeMs)?.packet ?? 0;
    const opens = ({ data }: Sample): boolean => !lossless || (data[0]! & LOSSLESS_SEEKABLE_FLAG) !== 0;
    let nearestMs = Infinity;
    const options = { from, withData: lossless, untilSentMs: sentBy(file, timeMs + SOUND_REACH_MS) };
    for (const sample of walkStream(file, sound.number, options)) {
      if (Math.abs(sample.timeMs - timeMs) < Math.abs(nearestMs - timeMs))
        nearestMs = opens(sample) ? sample.timeMs : nearestMs;
      else if (sample.timeMs > timeMs) break;
    }
    return Math.abs(nearestMs - timeMs) <= SOUND_REACH_MS ? Math.max(0, nearestMs) : timeMs;
  }
}
