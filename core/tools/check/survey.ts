// One pass over the packets, gathering all that the checks and a repair need to know.
import type { Hash } from 'node:crypto';
import type { StreamInfo } from '../../asf/layout.js';
import type { PacketParser } from '../../asf/packet.js';
import type { Loss, Sample } from '../../asf/sample.js';
import { formatTime } from '../../asf/time.js';
import { countOf } from '../../asf/units.js';
import { loadCrypto } from '../../io/crypto.js';
import type { LongWorkOptions } from '../../read/scan.js';
import type { Gap } from '../salvage/packets.js';
import { readTrailer, type Remains, type Trailer } from '../salvage/remains.js';
import { SampleSalvager } from '../salvage/samples.js';
import { isContinuous, StreamClock } from '../stream-clock.js';
import type { Findings } from './findings.js';

/** Frames that are stored out of order go back less than this. */
export const BACKWARD_JUMP_MS = 2000;
export const FORWARD_JUMP_MS = 10_000;
/** Up to this many samples with wild times, between ones that agree, are damage rather than a restart. */
export const SPIKE_SAMPLES = 3;
const SOUND_LANDMARK_MS = 500;
/** Of jumps and of lost spans. A file with more is noise. */
const MAX_RECORDED = 10_000;

export interface Jump {
  stream: number;
  /** Of the sample behind the jump, counted in its stream. */
  sample: number;
  offset: number;
  expectedMs: number;
  timeMs: number;
}

/** Time for which damage has left a stream without samples. */
export interface LostSpan {
  stream: number;
  fromMs: number;
  toMs: number;
}

export class StreamSurvey extends StreamClock {
  bytes = 0;
  hash: Hash | undefined;
  lastJump: Jump | undefined;
  /** Clean points, for judging indexes: each of a video stream, and a few a second of any other. */
  readonly keyPackets: number[] = [];
  readonly keyTimes: number[] = [];
  /** There has been damage since the last whole sample. */
  interrupted = false;
  /** Object numbers have been passed over since then. */
  skipped = false;
}

export interface SurveyOptions extends LongWorkOptions {
  hashes?: boolean;
  /** Sees each sample with its data. */
  onSample?(sample: Sample, offset: number): void;
}

export class Survey {
  readonly streams: StreamSurvey[];
  readonly jumps = new Set<Jump>();
  readonly lostSpans: LostSpan[] = [];
  /** Samples of which only a part is there. */
  partialSamples = 0;
  /** Not counting a last packet that is cut off. */
  gaps = 0;
  cutOff = false;
  trailer: Trailer = { objects: [], stray: [] };
  private readonly byNumber = new Array<StreamSurvey | undefined>(128).fill(undefined);
  /** By stream: the object number that should come next, or -1, and how many in a row have come as expected. */
  private readonly nextObject = new Int16Array(128).fill(-1);
  private readonly orderly = new Uint32Array(128);
  private readonly undeclared = new Set<number>();
  private readonly salvager: SampleSalvager;
  private latestMs = 0;

  constructor(
    private readonly remains: Remains,
    private readonly findings: Findings,
    private readonly options: SurveyOptions,
  ) {
    this.streams = remains.layout.streams.map((stream: StreamInfo) => {
      const survey = (this.byNumber[stream.number] = new StreamSurvey(stream));
      if (options.hashes) survey.hash = loadCrypto().createHash('sha256');
      return survey;
    });
    this.salvager = new SampleSalvager(remains, {
      withData: options.hashes || !!options.onSample,
      onSample: (sample) => this.takeSample(sample),
      onPacket: (packet) => this.takePacket(packet),
      onLoss: (loss) => this.takeLoss(loss),
      onGap: (gap) => this.takeGap(gap),
    });
  }

  /** Of the packet in hand; after `run`, where the packets end. */
  get offset(): number {
    return this.salvager.packets.position;
  }

  get packetCount(): number {
    return this.salvager.packets.intact;
  }

  get sampleCount(): number {
    return this.streams.reduce((sum, stream) => sum + stream.samples, 0);
  }

  async run(): Promise<void> {
    await this.salvager.run(this.options);
    this.trailer = readTrailer(this.remains.source, this.offset);
  }

  private takeSample(sample: Sample): void {
    const survey = this.byNumber[sample.stream]!;
    const { stream, timeMs } = sample;
    if (isContinuous(survey.stream)) {
      const expectedMs = survey.endMs;
      if (survey.samples > 0) this.noteJump(survey, timeMs);
      const lost = (survey.interrupted || survey.skipped) && timeMs - expectedMs > survey.lengthMs / 2;
      if (lost && this.lostSpans.length < MAX_RECORDED)
        this.lostSpans.push({ stream, fromMs: expectedMs, toMs: timeMs });
      this.latestMs = timeMs;
    }
    const { keyPackets, keyTimes } = survey;
    const due = keyTimes.length === 0 || timeMs >= keyTimes[keyTimes.length - 1]! + SOUND_LANDMARK_MS;
    if (sample.keyFrame && (due || survey.stream.video) && keyPackets[keyPackets.length - 1] !== sample.packet) {
      keyPackets.push(sample.packet);
      keyTimes.push(timeMs);
    }
    survey.interrupted = survey.skipped = false;
    survey.add(sample);
    survey.bytes += sample.size;
    survey.hash?.update(sample.data);
    this.options.onSample?.(sample, this.offset);
  }

  /** A short leap forward counts only beside a jump back, with which it may make one wild time. */
  private noteJump(survey: StreamSurvey, timeMs: number): void {
    const { endMs: expectedMs, lastMs, samples: sample, lastJump } = survey;
    const back = timeMs < lastMs - BACKWARD_JUMP_MS;
    if (!back && timeMs < expectedMs + BACKWARD_JUMP_MS / 2) return;
    const jump = { stream: survey.stream.number, sample, offset: this.offset, expectedMs, timeMs };
    const near = lastJump && sample - lastJump.sample <= SPIKE_SAMPLES ? lastJump : undefined;
    if (back && near) this.recordJump(near);
    if (back || timeMs > expectedMs + FORWARD_JUMP_MS || (near && near.timeMs < near.expectedMs)) this.recordJump(jump);
    survey.lastJump = jump;
  }

  private recordJump(jump: Jump): void {
    if (this.jumps.size < MAX_RECORDED) this.jumps.add(jump);
  }

  /** Object numbers show samples that are gone without a trace, where the writer kept count. */
  private takePacket({ payloads, payloadCount }: PacketParser): void {
    const { nextObject, orderly } = this;
    for (let i = 0; i < payloadCount; i++) {
      const { stream, objectNumber, objectOffset, compressed } = payloads[i]!;
      if (objectOffset > 0) continue;
      const survey = this.byNumber[stream];
      if (!survey) {
        this.noteUndeclared(stream);
        continue;
      }
      const skipped = nextObject[stream]! < 0 ? 0 : (objectNumber - nextObject[stream]!) & 0xff;
      if (skipped > 0 && skipped < 0x80 && orderly[stream]! >= 4 && !survey.interrupted) {
        const message = `Stream ${stream} skips ${countOf(skipped, 'sample')} after ${formatTime(survey.lastMs)}.`;
        this.findings.add('missing-samples', 'warning', message, {
          stream,
          timeMs: survey.lastMs,
          offset: this.offset,
        });
        survey.skipped = true;
      }
      orderly[stream] = skipped === 0 ? orderly[stream]! + 1 : 0;
      nextObject[stream] = compressed ? -1 : (objectNumber + 1) & 0xff;
    }
  }

  private noteUndeclared(stream: number): void {
    if (this.undeclared.has(stream)) return;
    this.undeclared.add(stream);
    const message = `The packets hold a stream ${stream}, which the header does not describe.`;
    this.findings.add('undeclared-stream', 'warning', message, { stream, offset: this.offset });
  }

  private takeLoss({ kind, stream, timeMs }: Loss): void {
    const survey = this.byNumber[stream!]!;
    this.partialSamples++;
    const explained = survey.interrupted || (kind === 'truncated' && (this.cutOff || this.endsEarly()));
    survey.interrupted = true;
    if (explained) return;
    const message = `Part of the sample of stream ${stream} at ${formatTime(timeMs)} is missing.`;
    // Some writers and cutters stop in the middle of their last frame.
    const severity = kind === 'truncated' ? 'warning' : 'error';
    this.findings.add('missing-fragments', severity, message, { stream, timeMs, offset: this.offset });
  }

  private endsEarly(): boolean {
    const { declaredEnd = Infinity, source } = this.remains;
    return declaredEnd > source.size;
  }

  private takeGap({ offset, length, cutOff }: Gap): void {
    for (const survey of this.streams) survey.interrupted = true;
    if (cutOff && this.endsEarly()) return void (this.cutOff = true);
    this.gaps++;
    const message = `${countOf(length, 'byte')} near ${formatTime(this.latestMs)} cannot be read as packets.`;
    this.findings.add('damaged-packets', 'error', message, { offset, timeMs: Math.max(0, this.latestMs) });
  }
}
