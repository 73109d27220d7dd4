// Finds the payloads in a stretch of bytes that cannot be read as packets.
import { USUAL_PROPERTIES, wrapPayload, type FoundPayload, type PayloadJudge, type TimeRange } from './payloads.js';
import { STEP_BYTES, type Window } from './window.js';

const endOf = (payload: FoundPayload): number => payload.dataOffset + payload.dataLength;

export class Rescue {
  private readonly packet: Uint8Array;

  /** @param end where the next packet starts, or the packets end */
  constructor(
    private readonly window: Window,
    private readonly judge: PayloadJudge,
    private readonly packetSize: number,
    private readonly end: number,
    private readonly times: TimeRange,
  ) {
    this.packet = new Uint8Array(packetSize);
  }

  /** The next payload. It may start inside the one before it, which has then lost bytes. */
  *next(
    previous: FoundPayload | undefined,
    from: number,
    until = this.end,
  ): Generator<number, FoundPayload | undefined> {
    if (previous && previous.properties !== USUAL_PROPERTIES) return undefined;
    const adjoining = previous && this.payloadAt(endOf(previous));
    if (adjoining) return adjoining.offset < until ? adjoining : undefined;
    for (let offset = previous?.dataOffset ?? from; offset < until; offset++) {
      if (offset % STEP_BYTES === 0) yield offset;
      const found = this.payloadAt(offset);
      if (!found) continue;
      // A compressed payload has few fields to judge it by, too few to doubt another payload for.
      const weak = found.fieldsLength === 8 && previous && offset < endOf(previous) && !this.payloadAt(endOf(found));
      if (!weak) return found;
    }
    return undefined;
  }

  /** A packet around a payload, or around as much of it as lies ahead of `limit`. Valid until the next call. */
  wrap(
    { properties, offset, fieldsLength, dataOffset, dataLength }: FoundPayload,
    limit = this.end,
  ): Uint8Array | undefined {
    const length = Math.min(dataLength, limit - dataOffset);
    if (length <= 0) return undefined;
    const at = this.window.load(offset, this.packetSize);
    const { bytes } = this.window;
    const data = bytes.subarray(at + dataOffset - offset).subarray(0, length);
    return wrapPayload(this.packet, properties, bytes.subarray(at, at + fieldsLength), data) ? this.packet : undefined;
  }

  private payloadAt(offset: number): FoundPayload | undefined {
    if (offset >= this.end) return undefined;
    const at = this.window.load(offset, this.packetSize);
    const { bytes } = this.window;
    if (!this.judge.declares(bytes[at]! & 0x7f)) return undefined;
    return this.judge.find(bytes, at, offset, (this.end - offset) % this.packetSize, this.times);
  }
}
