// What a profile costs once it is in packets.
import type { Profile, ProfileStream } from './model.js';

/** As our writer lays them out. */
const PACKET_HEADER = 14;
const PAYLOAD_HEADER = 17;
/** Sound with tiny blocks, such as PCM, is stored in samples of about this length. */
export const GROUPED_AUDIO_MS = 40;

function payloadHeaderOf(stream: ProfileStream): number {
  return stream.extensions.reduce((sum, { dataSize }) => sum + (dataSize === 0xffff ? 2 : dataSize), PAYLOAD_HEADER);
}

/** The bytes of one stored sample of sound. */
export function audioSampleSize({
  blockAlign,
  bytesPerSecond,
}: {
  blockAlign: number;
  bytesPerSecond: number;
}): number {
  const block = Math.max(1, blockAlign);
  const blocks = Math.floor((bytesPerSecond * GROUPED_AUDIO_MS) / 1000 / block);
  return block > 32 ? block : block * Math.max(1, Math.min(blocks, Math.floor(4096 / block)));
}

/** About a quarter of a second of the profile. Sound alone fills its packets exactly. */
export function packetSizeFor({ streams }: Profile): number {
  const total = streams.reduce((sum, stream) => sum + stream.bitrate, 0);
  const wanted = Math.min(16_000, Math.max(1444, Math.round(total / 32)));
  const blocks = streams.flatMap((each) =>
    each.type === 'audio' ? audioSampleSize(each.format) + payloadHeaderOf(each) : [],
  );
  const block = Math.max(0, ...blocks);
  const size =
    streams.length === 1 && block > 0
      ? PACKET_HEADER + block * Math.min(63, Math.max(1, Math.floor(wanted / block)))
      : Math.max(wanted, PACKET_HEADER + block, Math.min(16_000, 4 * block));
  return Math.min(65_000, size);
}

/** A stream's bit rate with the headers of its packets and payloads. */
export function networkBitrateOf(stream: ProfileStream, packetSize: number): number {
  const bytes = stream.bitrate / 8;
  const header = payloadHeaderOf(stream);
  let samples = 1;
  if (stream.type === 'video') samples = stream.frameRate || 30;
  if (stream.type === 'audio') samples = bytes / audioSampleSize({ ...stream.format, bytesPerSecond: bytes });
  return Math.ceil(8 * (bytes + samples * header) * (1 + (PACKET_HEADER + header) / packetSize));
}

/** The bytes of a file this long. Undefined when a stream is encoded for a quality, since the content then decides. */
export function estimateSize(profile: Profile, durationMs: number): number | undefined {
  if (profile.streams.some((stream) => stream.rate.mode === 'quality')) return undefined;
  const packetSize = packetSizeFor(profile);
  // Script commands are too rare to count.
  const filled = profile.streams.filter((stream) => stream.type !== 'script');
  const bitrate = filled.reduce((sum, stream) => sum + networkBitrateOf(stream, packetSize), 0);
  return Math.round((bitrate * durationMs) / 8000);
}
