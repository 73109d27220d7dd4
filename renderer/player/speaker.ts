// Plays chunks of sound without gaps, and tells what is being heard.
import type { SoundChunk } from '../../core/codec/preview/types.js';

/** Chunks that meet within this are joined exactly: a file's times are less even than its sound. */
const JOIN_SECONDS = 0.25;
const WAKE_MS = 500;
const IDLE_MS = 10_000;

let output: { context: AudioContext; gain: GainNode } | undefined;
let [volume, speakers] = [1, 0];
let idleTimer: number | undefined;

export function setVolume(fraction: number): void {
  // Loudness is heard on a curve.
  volume = fraction ** 2;
  output?.gain.gain.setTargetAtTime(volume, output.context.currentTime, 0.01);
}

function openOutput(): NonNullable<typeof output> {
  const context = new AudioContext({ latencyHint: 'playback' });
  const gain = new GainNode(context, { gain: volume });
  gain.connect(context.destination);
  return { context, gain };
}

export class Speaker {
  private readonly output = (output ??= openOutput());
  private readonly nodes = new Set<AudioBufferSourceNode>();
  private endSeconds = 0;
  readonly sampleRate = this.output.context.sampleRate;
  /** Settles when the device runs, or has had its chance to. */
  readonly awake: Promise<unknown>;

  constructor() {
    speakers++;
    clearTimeout(idleTimer);
    const resumed = this.output.context.resume().catch(() => undefined);
    this.awake = Promise.race([resumed, new Promise((resolve) => setTimeout(resolve, WAKE_MS))]);
  }

  get running(): boolean {
    return this.output.context.state === 'running';
  }

  /** The earliest time, on the device's clock, for which sound can still be queued. */
  get nextSeconds(): number {
    const { currentTime, baseLatency } = this.output.context;
    return currentTime + baseLatency + 0.01;
  }

  /** What leaves the loudspeaker now, on the device's clock. */
  get heardSeconds(): number {
    const { context } = this.output;
    const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
    const heard = performanceTime > 0 ? contextTime + (performance.now() - performanceTime) / 1000 : Infinity;
    return Math.min(heard, context.currentTime);
  }

  /**
   * Leaves out whatever lies before `notBefore`, is too late, or overlaps the last chunk.
   * @returns how much later than asked it was put, to join it to the last
   */
  play({ channels, data }: SoundChunk, atSeconds: number, notBefore: number): number {
    const { sampleRate } = this;
    const { context, gain } = this.output;
    const due =
      this.endSeconds > 0 && Math.abs(atSeconds - this.endSeconds) < JOIN_SECONDS ? this.endSeconds : atSeconds;
    const first = Math.round(Math.max(due, notBefore, this.endSeconds, context.currentTime) * sampleRate);
    const skipped = first - Math.round(due * sampleRate);
    const length = data.length / (4 * channels) - skipped;
    if (length <= 0) return 0;
    // A copy, because bytes that came over IPC need not be aligned for floats.
    const values = new Float32Array(data.slice(skipped * channels * 4).buffer);
    const buffer = new AudioBuffer({ length, sampleRate, numberOfChannels: channels });
    for (let channel = 0; channel < channels; channel++) {
      const plane = buffer.getChannelData(channel);
      for (let i = 0; i < length; i++) plane[i] = values[i * channels + channel]!;
    }
    const node = new AudioBufferSourceNode(context, { buffer });
    node.onended = () => this.drop(node);
    node.connect(gain);
    node.start(first / sampleRate);
    this.nodes.add(node);
    this.endSeconds = (first + length) / sampleRate;
    return due - atSeconds;
  }

  hush(): void {
    for (const node of this.nodes) {
      node.stop();
      this.drop(node);
    }
    this.endSeconds = 0;
  }

  close(): void {
    this.hush();
    // A running device keeps the computer awake.
    if (--speakers === 0) idleTimer = window.setTimeout(() => void this.output.context.suspend(), IDLE_MS);
  }

  private drop(node: AudioBufferSourceNode): void {
    node.disconnect();
    this.nodes.delete(node);
  }
}
