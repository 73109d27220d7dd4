// Packets in, samples and losses out. ASF specification, section 5.2.
import { allocateFrom, type SampleAllocator } from './allocator.js';
import { NO_BYTES, u16At } from './bytes.js';
import { AsfError } from './error.js';
import { PayloadExtensionGuid } from './guids.js';
import type { Layout, StreamInfo } from './layout.js';
import type { AudioSpread } from './media-format.js';
import type { PayloadExtensionSystem } from './objects/stream.js';
import { PacketParser, type Payload } from './packet.js';
import { payloadExtensionOffset } from './payload-extensions.js';
import type { Loss, Sample } from './sample.js';

/** Larger than any frame. */
export const MAX_SAMPLE_SIZE = 128 * 1024 * 1024;
/** A larger size may be damage, so such a sample gets its memory only when all of it has come. */
const TRUSTED_SIZE = 1024 * 1024;

/** A packet's duration has 16 bits, so with the preroll no sample is due longer than this after its packet was sent. */
const LONGEST_LEAD_MS = 0xffff;

export interface AssemblerOptions {
  /** Default: every stream that the header declares. */
  streams?: readonly number[];
  /**
   * `own` (the default) gives each sample new memory. `borrowed` data is valid only inside `onSample`.
   * `none` leaves it empty, for callers that need only times and sizes.
   */
  data?: 'own' | 'borrowed' | 'none' | SampleAllocator;
  /** Gives a lone picture or sound whose time is far ahead of its packet and its stream the time that it should have. */
  mendTimes?: boolean;
  onSample(sample: Sample): void;
  onLoss?(loss: Loss): void;
}

/** One stream, and the sample of it that is being put together. */
class Track {
  sample: Sample | undefined;
  filled = 0;
  readonly pieces: Uint8Array[] = [];
  objectNumber = 0;
  /** Until a sample starts, stray fragments are expected and are no loss. */
  discontinuity = true;
  scratch = NO_BYTES;
  /** The stored time at which the last sample ends, if it was sent when the rules say. */
  lawfulEnd: number | undefined;
  readonly alwaysKey: boolean;
  readonly spread: AudioSpread | undefined;
  private readonly systems: readonly PayloadExtensionSystem[];
  private readonly durationSystem: number;
  private readonly frameMs: number;
  private readonly msPerByte: number;

  constructor(readonly info: StreamInfo) {
    const { audio, spread, frameRate } = info;
    this.alwaysKey = audio !== undefined || info.type === 'image';
    const rows = spread ? spread.virtualPacketLength / spread.virtualChunkLength : 0;
    this.spread = spread && spread.span > 1 && rows > 1 && Number.isInteger(rows) ? spread : undefined;
    this.systems = info.extended?.extensions ?? [];
    this.durationSystem = this.systems.findIndex((each) => each.system === PayloadExtensionGuid.sampleDuration);
    this.frameMs = frameRate ? 1000 / frameRate : 0;
    this.msPerByte = audio?.bytesPerSecond ? 1000 / audio.bytesPerSecond : 0;
  }

  durationOf(size: number, extensionData: Uint8Array): number {
    const at =
      this.durationSystem < 0 ? -1 : payloadExtensionOffset(this.systems, this.durationSystem, 2, extensionData);
    return (at >= 0 && u16At(extensionData, at)) || Math.round(this.frameMs + size * this.msPerByte);
  }

  borrow(size: number): Uint8Array {
    if (this.scratch.length < size) this.scratch = new Uint8Array(Math.max(size, this.scratch.length * 2));
    return this.scratch.subarray(0, size);
  }
}

/** Puts the fragments in data packets together again. It keeps no reference to the bytes that it is given. */
export class SampleAssembler {
  /** Of the last packet that could be read. No later sample is presented before it, give or take the preroll. */
  sendTimeMs = 0;
  private readonly parser = new PacketParser();
  private readonly tracks = new Array<Track | undefined>(128).fill(undefined);
  private readonly mode: NonNullable<AssemblerOptions['data']>;
  private packet = 0;
  private expectedPacket: number | undefined;
  private spreadScratch = NO_BYTES;

  constructor(
    private readonly layout: Layout,
    private readonly options: AssemblerOptions,
  ) {
    this.mode = options.data ?? 'own';
    for (const stream of layout.streams) {
      if (options.streams?.includes(stream.number) ?? true) this.tracks[stream.number] = new Track(stream);
    }
  }

  /** Takes whole packets. A gap in their numbers is reported as a loss, so `reset` after a seek. */
  push({ firstPacket, bytes }: { firstPacket: number; bytes: Uint8Array }): void {
    const size = this.layout.packetSize;
    if (size === 0) return;
    for (let at = 0, packet = firstPacket; at + size <= bytes.length; at += size) this.pushPacket(bytes, at, packet++);
  }

  /** Takes the one packet that starts at `at`. */
  pushPacket(bytes: Uint8Array, at: number, packet: number): void {
    this.enter(packet);
    const damage = this.parse(bytes, at);
    this.takePayloads(this.parser, bytes);
    if (!damage) return;
    this.report('damaged-packet', damage.message.replace('a packet', `packet ${packet}`));
    this.interrupt();
  }

  /** Takes a packet that the caller has just parsed without an error. */
  pushParsed(parsed: PacketParser, bytes: Uint8Array, packet: number): void {
    this.enter(packet);
    this.sendTimeMs = parsed.sendTime;
    this.takePayloads(parsed, bytes);
  }

  /**
   * Reports the samples that the end of the data cut short.
   * @param partialPacket what there is of a last packet that is cut off; its whole samples are still delivered
   */
  end(partialPacket: Uint8Array = NO_BYTES): void {
    if (partialPacket.length > 0) this.takePartialPacket(partialPacket);
    for (const track of this.tracks) if (track?.sample) this.lose(track, track.sample, 'truncated');
  }

  /** Forgets unfinished samples without reporting them, as after a seek. */
  reset(): void {
    this.expectedPacket = undefined;
    for (const track of this.tracks) if (track) this.drop(track);
  }

  private enter(packet: number): void {
    const { expectedPacket } = this;
    this.packet = packet;
    this.expectedPacket = packet + 1;
    if (expectedPacket === undefined || packet <= expectedPacket) return;
    this.report('missing-packets', `packets ${expectedPacket} to ${packet - 1} are missing`);
    this.interrupt();
  }

  private takePayloads({ payloads, payloadCount, multiplePayloads }: PacketParser, bytes: Uint8Array): void {
    for (let i = 0; i < payloadCount; i++) this.takePayload(payloads[i]!, bytes, multiplePayloads);
  }

  /** A sample that is under way may still complete, since the lost packets need not have held any of it. */
  private interrupt(): void {
    for (const track of this.tracks) if (track) track.discontinuity = true;
  }

  private takePartialPacket(present: Uint8Array): void {
    const bytes = new Uint8Array(this.layout.packetSize);
    bytes.set(present);
    this.packet = this.expectedPacket ?? 0;
    // Damage is expected here: the fields behind the cut read as zeros.
    this.parse(bytes, 0);
    for (const payload of this.parser.payloads.slice(0, this.parser.payloadCount)) {
      payload.dataLength = Math.min(payload.dataLength, present.length - payload.dataStart);
      if (payload.dataLength > 0) this.takePayload(payload, bytes, this.parser.multiplePayloads);
    }
  }

  /** Returns what is wrong with the packet, if anything. */
  private parse(bytes: Uint8Array, at: number): AsfError | undefined {
    try {
      this.sendTimeMs = this.parser.parse(bytes, at, this.layout.packetSize).sendTime;
      return undefined;
    } catch (error) {
      if (error instanceof AsfError) return error;
      throw error;
    }
  }

  private takePayload(payload: Payload, bytes: Uint8Array, shared: boolean): void {
    const track = this.tracks[payload.stream];
    if (!track) return;
    if (payload.compressed) this.takeGroup(track, payload, bytes);
    else this.takeFragment(track, payload, bytes, shared);
  }

  private takeFragment(track: Track, payload: Payload, bytes: Uint8Array, shared: boolean): void {
    const { objectOffset, dataStart, dataLength } = payload;
    if (objectOffset === 0) {
      if (track.sample) this.lose(track, track.sample);
      const size = payload.replicatedLength >= 8 ? payload.objectSize : dataLength;
      if (size === 0) return;
      if (size > MAX_SAMPLE_SIZE) return this.stray(track, payload);
      this.begin(track, payload, size, payload.presentationTime, this.extensionsOf(payload, bytes));
    }
    const { sample, filled } = track;
    if (!sample) return track.discontinuity ? undefined : this.stray(track, payload);
    if (objectOffset !== filled || payload.objectNumber !== track.objectNumber) return this.lose(track, sample);
    // A packet that a server has thinned or a recorder has padded again ends in zeros that are not data.
    const length = Math.min(dataLength, sample.size - filled);
    if (length < dataLength && shared) return this.lose(track, sample);
    this.fill(track, sample, bytes, dataStart, length);
  }

  private takeGroup(track: Track, payload: Payload, bytes: Uint8Array): void {
    if (track.sample) this.lose(track, track.sample);
    const end = payload.dataStart + payload.dataLength;
    for (let at = payload.dataStart, time = payload.presentationTime; at < end; time += payload.timeStep) {
      const size = bytes[at++]!;
      if (at + size > end) return this.stray(track, payload);
      if (size > 0) this.fill(track, this.begin(track, payload, size, time, NO_BYTES), bytes, at, size);
      at += size;
    }
  }

  private extensionsOf({ replicatedStart, replicatedLength }: Payload, bytes: Uint8Array): Uint8Array {
    if (replicatedLength <= 8) return NO_BYTES;
    const copy = new Uint8Array(replicatedLength - 8);
    for (let i = 0; i < copy.length; i++) copy[i] = bytes[replicatedStart + 8 + i]!;
    return copy;
  }

  private begin(track: Track, payload: Payload, size: number, storedTime: number, extensionData: Uint8Array): Sample {
    track.filled = 0;
    track.objectNumber = payload.objectNumber;
    const durationMs = track.durationOf(size, extensionData);
    track.sample = {
      stream: payload.stream,
      timeMs:
        (this.options.mendTimes ? this.mended(track, storedTime, durationMs) : storedTime) - this.layout.prerollMs,
      durationMs,
      keyFrame: payload.keyFrame || track.alwaysKey,
      discontinuity: track.discontinuity,
      size,
      data: NO_BYTES,
      extensionData,
      packet: this.packet,
      lastPacket: this.packet,
    };
    track.discontinuity = false;
    return track.sample;
  }

  private mended(track: Track, storedTime: number, durationMs: number): number {
    const { lawfulEnd, info } = track;
    const lawful = storedTime <= this.sendTimeMs + this.layout.prerollMs + LONGEST_LEAD_MS;
    track.lawfulEnd = lawful && this.sendTimeMs > 0 && (info.audio ?? info.video) ? storedTime + durationMs : undefined;
    return !lawful && lawfulEnd !== undefined && storedTime > lawfulEnd + LONGEST_LEAD_MS ? lawfulEnd : storedTime;
  }

  private gather(track: Track, sample: Sample, fragment: Uint8Array): void {
    track.pieces.push(new Uint8Array(fragment));
    if (track.filled + fragment.length < sample.size) return;
    sample.data = this.allocate(track, sample.size);
    let at = 0;
    for (const piece of track.pieces.splice(0)) {
      sample.data.set(piece, at);
      at += piece.length;
    }
  }

  private fill(track: Track, sample: Sample, bytes: Uint8Array, start: number, length: number): void {
    if (this.mode !== 'none') {
      const fragment = bytes.subarray(start, start + length);
      if (this.mode === 'borrowed' && length === sample.size && !track.spread) sample.data = fragment;
      else if (sample.size > TRUSTED_SIZE) this.gather(track, sample, fragment);
      else {
        if (sample.data === NO_BYTES) sample.data = this.allocate(track, sample.size);
        sample.data.set(fragment, track.filled);
      }
    }
    track.filled += length;
    if (track.filled < sample.size) return;
    track.sample = undefined;
    // A sample that spans the loss and is whole shows that its stream lost nothing.
    track.discontinuity = false;
    sample.lastPacket = this.packet;
    if (track.spread) this.unspread(sample.data, track.spread);
    this.options.onSample(sample);
  }

  private allocate(track: Track, size: number): Uint8Array {
    if (typeof this.mode === 'string') return this.mode === 'own' ? new Uint8Array(size) : track.borrow(size);
    return allocateFrom(this.mode, size, track.info.number);
  }

  private unspread(data: Uint8Array, { span, virtualPacketLength, virtualChunkLength: chunk }: AudioSpread): void {
    if (data.length !== span * virtualPacketLength) return;
    if (this.spreadScratch.length < data.length) this.spreadScratch = new Uint8Array(data.length);
    this.spreadScratch.set(data);
    const rows = virtualPacketLength / chunk;
    for (let i = 0; i < span * rows; i++) {
      const from = (Math.floor(i / span) + (i % span) * rows) * chunk;
      data.set(this.spreadScratch.subarray(from, from + chunk), i * chunk);
    }
  }

  private drop(track: Track): void {
    track.pieces.length = 0;
    const data = track.sample?.data ?? NO_BYTES;
    if (data !== NO_BYTES && typeof this.mode !== 'string') this.mode.release?.(data);
    track.sample = undefined;
    track.discontinuity = true;
  }

  private lose(track: Track, { stream, size, timeMs }: Sample, kind: Loss['kind'] = 'incomplete-sample'): void {
    const message = `a sample of stream ${stream} breaks off after ${track.filled} of its ${size} bytes`;
    this.drop(track);
    this.report(kind, message, { stream, timeMs, bytesPresent: track.filled });
  }

  private stray(track: Track, { stream, presentationTime }: Payload): void {
    this.drop(track);
    const timeMs = presentationTime - this.layout.prerollMs;
    this.report('incomplete-sample', `a payload of stream ${stream} belongs to no whole sample`, { stream, timeMs });
  }

  private report(kind: Loss['kind'], message: string, details?: Partial<Loss>): void {
    this.options.onLoss?.({ kind, packet: this.packet, timeMs: this.sendTimeMs, message, ...details });
  }
}
