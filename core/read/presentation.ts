import type { Header } from '../asf/header.js';
import type { Layout } from '../asf/layout.js';

/** Consecutive data packets, each padded to the layout's packet size. */
export interface PacketRun {
  /** The number of the first one; a gap since the run before means that packets were lost or skipped. */
  readonly firstPacket: number;
  readonly bytes: Uint8Array;
}

export interface PacketRequest {
  /** A time starts at the last key frame at or before it. The default is the beginning, or "now" when live. */
  from?: { timeMs: number } | { packet: number };
  /** The streams that are wanted. A hint that saves a network source bandwidth: others may still arrive. */
  streams?: readonly number[];
  /** The caller is done with each run before it asks for the next, so the source may reuse its memory. */
  reuseBuffers?: boolean;
  signal?: AbortSignal;
}

/** Anything that plays: a file, a network stream, a cache entry or a live writer. */
export interface Presentation extends AsyncDisposable {
  /** The Header object and the first 50 bytes of the Data object, as the streaming protocols send them. */
  readonly headerBytes: Uint8Array;
  readonly header: Header;
  readonly layout: Layout;
  /** Packets arrive in real time, and those before now are gone. */
  readonly live: boolean;
  readonly seekable: boolean;
  /** Undefined while it is not known. */
  readonly packetCount?: number;
  /** Several callers may each read at their own position. */
  packets(request?: PacketRequest): AsyncIterable<PacketRun>;
}
