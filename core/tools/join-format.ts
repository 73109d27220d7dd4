// Whether the samples of one file can follow those of another, and if not, which field says no.
import { toHex } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { keyOfGuid, PayloadExtensionGuid, spaceWords } from '../asf/guids.js';
import type { Header } from '../asf/header.js';
import type { Layout, StreamInfo } from '../asf/layout.js';
import type { VideoFormat } from '../asf/media-format.js';
import { declaredPixelAspect } from '../codec/decode/video.js';
import { groupBy } from '../edit/lists.js';

interface Described {
  header: Header;
  layout: Layout;
}

const MP3_TAG = 0x55;
/** Their decoders do not depend on the declared bit rate, which is only an average. */
const ANY_RATE_TAGS = [MP3_TAG, 0x162, 0x163];

const hex = (bytes: Uint8Array): string => toHex(bytes) || 'none';

/** WMV 8 starts its codec data with a frame rate and a bit rate, which decoding does not depend on. */
const binding = ({ fourCC, codecData }: VideoFormat): Uint8Array => codecData.subarray(fourCC === 'WMV2' ? 2 : 0);

/** In the order of what a person would want to hear first. */
function fieldsOf(stream: StreamInfo, header: Header, multilingual: boolean): Record<string, string | undefined> {
  const { audio, video, spread, extended, properties } = stream;
  const aspect = (video && declaredPixelAspect(header, stream.number)) ?? { x: 1, y: 1 };
  const extensions = (extended?.extensions ?? []).map(
    ({ system, dataSize }) =>
      `${spaceWords(keyOfGuid(PayloadExtensionGuid, system) ?? system).toLowerCase()} (${dataSize})`,
  );
  const framed = audio && audio.formatTag !== MP3_TAG ? audio : undefined;
  return {
    codec: `${stream.codec} ${stream.codecId && `(${stream.codecId})`}`.trim(),
    'frame size': video && `${video.width}x${video.height}`,
    'pixel aspect ratio': video && `${Number((aspect.x / aspect.y).toFixed(3))}:1`,
    'sample rate': audio && `${audio.sampleRate} Hz`,
    'number of channels': audio && String(audio.channels),
    'bit depth': framed && `${framed.bitsPerSample} bits`,
    'bit rate': audio && !ANY_RATE_TAGS.includes(audio.formatTag) ? `${audio.bytesPerSecond * 8} bit/s` : undefined,
    'block size': framed && `${framed.blockAlign} bytes`,
    'codec data': audio ? framed && hex(framed.codecData) : hex(video ? binding(video) : properties.typeData),
    'audio spread':
      spread && spread.span > 1 ? `${spread.span}x${spread.virtualPacketLength}/${spread.virtualChunkLength}` : 'none',
    'payload extensions': extensions.join(', ') || 'none',
    language: multilingual ? (stream.language?.toLowerCase() ?? 'none') : undefined,
  };
}

const shortened = (text = 'none'): string => (text.length > 70 ? `${text.slice(0, 70)}…` : text);

/**
 * Each stream of `next`, with the number of the one in `first` that it continues. Streams pair up by type and order.
 * @param names of the two files, for the error
 */
export function matchStreams(
  first: Described,
  next: Described,
  names: [first: string, next: string],
): Map<StreamInfo, number> {
  const refuse = (field: string, expected?: string, found?: string): never => {
    const difference = `${field} is ${shortened(found)} in ${names[1]} but ${shortened(expected)} in ${names[0]}`;
    throw new AsfError('unlike-files', `the ${difference}; only files encoded alike can be joined`);
  };
  const [wanted, offered] = [first, next].map(({ layout }) => groupBy(layout.streams, (stream) => stream.type));
  const numbers = new Map<StreamInfo, number>();
  for (const type of new Set([...wanted!.keys(), ...offered!.keys()])) {
    const [a, b] = [wanted!.get(type) ?? [], offered!.get(type) ?? []];
    if (a.length !== b.length) refuse(`number of ${type} streams`, String(a.length), String(b.length));
    const multilingual = new Set(a.map((stream) => stream.language)).size > 1;
    a.forEach((stream, i) => {
      const [expected, found] = [
        fieldsOf(stream, first.header, multilingual),
        fieldsOf(b[i]!, next.header, multilingual),
      ];
      const field = Object.keys(expected).find((name) => expected[name] !== found[name]);
      if (field) refuse(`${field} of ${type} stream ${b[i]!.number}`, expected[field], found[field]);
      numbers.set(b[i]!, stream.number);
    });
  }
  return numbers;
}
