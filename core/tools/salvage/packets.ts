// Walks over the packets of a file that may be damaged, finding its step again behind garbage.
import { guidAt, guidBytes, sizeAt } from '../../asf/bytes.js';
import { AsfError } from '../../asf/error.js';
import type { ByteSource } from '../../asf/extent.js';
import { ObjectGuid } from '../../asf/guids.js';
import { OBJECT_PREFIX_SIZE } from '../../asf/header.js';
import { INDEX_GUIDS } from '../../asf/indexes.js';
import { MAX_PACKET_SIZE, type Layout } from '../../asf/layout.js';
import { PacketParser } from '../../asf/packet.js';
import { MIN_PACKET_SIZE, PayloadJudge, USUAL_PROPERTIES, type FoundPayload } from './payloads.js';
import { Rescue } from './rescue.js';
import { STEP_BYTES, Window } from './window.js';

export interface PacketArea {
  source: ByteSource;
  layout: Layout;
  packetsStart: number;
  /** Where the Data object says that it ends; undefined in a capture that was never finished. */
  declaredEnd: number | undefined;
}

/** Bytes among the packets that are no whole packets. */
export interface Gap {
  offset: number;
  length: number;
  /** It is the start of a sound packet, which the end of the file cuts off. */
  cutOff: boolean;
}

export interface PacketListener {
  /** `parsed` is absent for a packet that was made around a rescued payload. */
  packet(bytes: Uint8Array, parsed?: PacketParser): void;
  gap(gap: Gap): void;
}

/** A rescued payload's time lies no further than this from those of the packets around it. */
const TIME_SLACK_MS = 30_000;
const DAY_MS = 86_400_000;
const CORRECTION_FLAGS = 0x82;
/** The objects that can follow the packets and are known on sight. */
const CLOSERS: readonly string[] = [...Object.values(INDEX_GUIDS), ObjectGuid.Header];
const CLOSER_STARTS = CLOSERS.map((guid) => guidBytes(guid)).map((bytes) => bytes[0]! | (bytes[1]! << 8));

export class PacketWalker {
  /** Of the packet in hand; after the walk, where the packets end. */
  position: number;
  /** Packets that were whole. */
  intact = 0;
  private readonly size: number;
  readonly window: Window;
  private readonly parser = new PacketParser();
  private readonly judge: PayloadJudge;
  /** How the last whole packet began, and the stored time in it. */
  private corrected = true;
  private properties = USUAL_PROPERTIES;
  private time: number | undefined;

  constructor(
    private readonly area: PacketArea,
    private readonly listener: PacketListener,
    from = area.packetsStart,
  ) {
    this.size = area.layout.packetSize;
    if (this.size < MIN_PACKET_SIZE || this.size > MAX_PACKET_SIZE) {
      throw new AsfError('malformed', `the header declares packets of ${this.size} bytes; repair the file first`);
    }
    this.position = from;
    this.window = new Window(area.source, 2 * this.size + OBJECT_PREFIX_SIZE);
    this.judge = new PayloadJudge(area.layout);
  }

  /** Pauses now and then, giving the offset that it has reached. */
  *walk(): Generator<number, void> {
    while (this.position < this.area.source.size) {
      if (!this.takeInStep() && !(yield* this.takeDoubtful())) return;
      yield this.position;
    }
  }

  /** The fast path. False at a packet that is not sound, or is not followed by the start of another. */
  private takeInStep(): boolean {
    const { size, window } = this;
    const length = size + OBJECT_PREFIX_SIZE;
    do {
      const at = window.load(this.position, length);
      if (!this.startsLikePacket(window.bytes, at + size) || !this.isSound(window.bytes, at)) return false;
      this.take(window.bytes, at);
    } while (window.holds(this.position, length));
    return true;
  }

  private take(bytes: Uint8Array, at: number): void {
    const { parser } = this;
    this.corrected = parser.flagsStart > at;
    this.properties = bytes[parser.flagsStart + 1]!;
    if (parser.payloadCount > 0) this.time = parser.payloads[0]!.presentationTime;
    this.listener.packet(bytes, parser);
    this.intact++;
    this.position += this.size;
  }

  /** False once the packets have ended. */
  private *takeDoubtful(): Generator<number, boolean> {
    const { size, window, position, area } = this;
    if (this.endsPackets(position)) return false;
    const after = position + size;
    const followed = after === area.source.size || after === area.declaredEnd || this.endsPackets(after);
    const at = window.load(position, 2 * size);
    if ((followed || this.isSound(window.bytes, at + size)) && this.isSound(window.bytes, at)) {
      this.take(window.bytes, at);
      return true;
    }

    const next = yield* this.findNext(position + 1);
    const [a, b] = [this.time ?? 0, next.time ?? (this.time ?? 0) + DAY_MS];
    const times = { earliest: Math.min(a, b) - TIME_SLACK_MS, latest: Math.max(a, b) + TIME_SLACK_MS };
    const rescue = new Rescue(window, this.judge, size, next.offset, times);
    let leading = this.leadingPayloads(window.load(position, size));
    // Where bytes were taken out, a packet looks sound and yet ends in payloads of a later one.
    if (next.offset >= after && !(yield* rescue.next(leading.at(-1), after, after))) {
      const here = window.load(position, size);
      if (this.isSound(window.bytes, here)) this.take(window.bytes, here);
      if (this.position === after) leading = [];
    }
    const [offset, last] = [this.position, next.time === undefined];
    const allThere = Math.max(offset, area.packetsStart + this.intact * size) >= (area.declaredEnd ?? -Infinity);
    // What follows the last packet is no concern of this walk.
    if (last && allThere && leading.length === 0) return false;

    const length = next.offset - offset;
    yield* this.takeGap(rescue, leading, { offset, length, cutOff: next.offset === area.source.size && length < size });
    this.position = next.offset;
    return !last;
  }

  /** Hands on every payload of a gap. One that runs into the next goes on as the stump it is. */
  private *takeGap(rescue: Rescue, leading: FoundPayload[], gap: Gap): Generator<number, void> {
    const deliver = (payload: FoundPayload | undefined, limit?: number): void => {
      const packet = payload && rescue.wrap(payload, limit);
      if (packet) this.listener.packet(packet);
    };
    const last = leading.pop();
    for (const payload of leading) deliver(payload);
    let next = gap.cutOff && last ? undefined : yield* rescue.next(last, gap.offset);
    deliver(last, next?.offset);
    this.listener.gap(gap);
    while (next) {
      const payload: FoundPayload = next;
      next = yield* rescue.next(payload, gap.offset);
      deliver(payload, next?.offset);
    }
  }

  /** The payloads that the packet in hand holds ahead of its damage. */
  private leadingPayloads(at: number): FoundPayload[] {
    const { parser, position, size } = this;
    // Zeros stand in for what the end of the file has taken.
    const packet = new Uint8Array(size);
    packet.set(this.window.bytes.subarray(at, at + size));
    this.parse(packet, 0);
    const found: FoundPayload[] = [];
    for (const payload of parser.payloads.slice(0, parser.payloadCount)) {
      if (!this.judge.declares(payload.stream) || !this.judge.isSound(payload, parser.multiplePayloads)) break;
      if (payload.replicatedLength === 0 && !this.startsLikePacket(packet, 0)) break;
      found.push({
        properties: packet[parser.flagsStart + 1]!,
        offset: position + payload.start,
        fieldsLength: payload.replicatedStart + payload.replicatedLength - payload.start,
        dataOffset: position + payload.dataStart,
        dataLength: payload.dataLength,
      });
    }
    return found;
  }

  /** The next packet beyond doubt, with its stored time; else the object that follows the packets, or the end. */
  private *findNext(from: number): Generator<number, { offset: number; time?: number }> {
    const { window, size, parser, area } = this;
    for (let offset = from; offset < area.source.size; offset++) {
      if (offset % STEP_BYTES === 0) yield offset;
      const at = window.load(offset, size + OBJECT_PREFIX_SIZE);
      const { bytes } = window;
      const start = bytes[at]! | (bytes[at + 1]! << 8);
      if (start === 0 && offset !== area.declaredEnd) continue;
      if ((offset === area.declaredEnd || CLOSER_STARTS.includes(start)) && this.endsPackets(offset)) return { offset };
      if (!this.startsLikePacket(bytes, at) || !this.isSound(bytes, at) || parser.payloadCount === 0) continue;
      const { stream, replicatedLength, presentationTime: time } = parser.payloads[0]!;
      const likely = Math.abs(time - (this.time ?? parser.sendTime)) < DAY_MS / 24;
      const followed = this.startsLikePacket(bytes, at + size);
      const proven = replicatedLength > 0 ? likely || followed : likely && followed;
      if (proven && this.judge.declares(stream)) return { offset, time };
    }
    return { offset: area.source.size };
  }

  private startsLikePacket(bytes: Uint8Array, at: number): boolean {
    const begins = this.corrected ? bytes[at] === CORRECTION_FLAGS : bytes[at]! < 0x80;
    // A writer may widen the replicated length from one packet to the next.
    return begins && bytes[at + (this.corrected ? 4 : 1)]! >> 2 === this.properties >> 2;
  }

  private endsPackets(offset: number): boolean {
    const { source, declaredEnd } = this.area;
    const at = this.window.load(offset, OBJECT_PREFIX_SIZE);
    const { bytes } = this.window;
    if (at + OBJECT_PREFIX_SIZE > bytes.length) return false;
    const size = sizeAt(bytes, at + 16);
    const fitsExactly = offset === declaredEnd && size >= OBJECT_PREFIX_SIZE && offset + size <= source.size;
    return CLOSERS.includes(guidAt(bytes, at)) || (fitsExactly && !this.startsLikePacket(bytes, at));
  }

  private isSound(bytes: Uint8Array, at: number): boolean {
    const { parser, judge } = this;
    if (at + this.size > bytes.length || !this.parse(bytes, at)) return false;
    for (let i = 0; i < parser.payloadCount; i++) {
      if (!judge.isSound(parser.payloads[i]!, parser.multiplePayloads)) return false;
    }
    return parser.payloadCount > 0 || parser.paddingLength > 0;
  }

  private parse(bytes: Uint8Array, at: number): boolean {
    try {
      this.parser.parse(bytes, at, this.size);
      return true;
    } catch (error) {
      if (error instanceof AsfError) return false;
      throw error;
    }
  }
}
