// The elements of a .prx, into the model. Names match in any letter case.
import { fromHex, NO_BYTES } from '../asf/bytes.js';
import { AsfError } from '../asf/error.js';
import { ExclusionGuid, keyOfGuid, parseGuid, SharingGuid, ZERO_GUID, type Guid } from '../asf/guids.js';
import { TICKS_PER_MS } from '../asf/layout.js';
import {
  DEFAULT_KEY_FRAME_SPACING_MS,
  frameRateOf,
  MajorType,
  mediaGuid,
  type AudioStream,
  type Profile,
  type ProfileExclusion,
  type ProfileStream,
  type RateControl,
  type VideoStream,
} from './model.js';
import { attributeOf, childrenOf, type XmlElement } from './xml-tree.js';

/** Microsoft documents no spelling for bandwidth sharing. We write the first and read both. */
export const SHARING_ELEMENTS = ['bandwidthsharing', 'sharedbandwidth'];
export const EXCLUSION_ELEMENTS = ['mutualexclusion2', 'mutualexclusion'];
const MAX_STREAMS = 127;

function invalid(message: string): never {
  throw new AsfError('invalid-profile', message);
}

/** Reads one attribute. Without a `fallback` it is required; a value that `parse` refuses is never guessed at. */
function field<T>(kind: string, parse: (text: string) => T | undefined) {
  return (node: XmlElement | undefined, name: string, fallback?: T): T => {
    const text = attributeOf(node, name)?.trim();
    if (!text) return fallback ?? invalid(`<${node?.name}> has no ${name}; add ${kind}`);
    return parse(text) ?? invalid(`${name}="${text.slice(0, 60)}" in <${node?.name}> is not ${kind}`);
  };
}

const integer = field('a whole number in plain digits', (text) =>
  /^([-+]?\d{1,15}|0x[\da-f]{1,12})$/i.test(text) ? Number(text) : undefined,
);
const flag = field('0 or 1', (text) =>
  /^(-?1|true|yes)$/i.test(text) ? true : /^(0|false|no)$/i.test(text) ? false : undefined,
);
const guid = field('a GUID', parseGuid);
const hex = field('hexadecimal bytes', fromHex);

const child = (node: XmlElement | undefined, name: string): XmlElement | undefined => childrenOf(node, name)[0];
const streamNumbers = (node: XmlElement): number[] => childrenOf(node, 'stream').map((each) => integer(each, 'number'));

function readRate(node: XmlElement): RateControl {
  if (!flag(node, 'vbrenabled', false)) return { mode: 'constant' };
  const [quality, peakBitrate] = [integer(node, 'vbrquality', 0), integer(node, 'bitratemax', 0)];
  if (peakBitrate > 0) return { mode: 'peak', peakBitrate, peakBufferMs: integer(node, 'bufferwindowmax', 0) };
  return quality > 0 ? { mode: 'quality', quality } : { mode: 'variable' };
}

function readAudioFormat(media: XmlElement | undefined): AudioStream['format'] {
  const wave = child(media, 'waveformatex') ?? invalid('an audio stream has no <waveformatex>');
  return {
    formatTag: integer(wave, 'wFormatTag'),
    channels: integer(wave, 'nChannels'),
    sampleRate: integer(wave, 'nSamplesPerSec'),
    bytesPerSecond: integer(wave, 'nAvgBytesPerSec', 0),
    blockAlign: integer(wave, 'nBlockAlign', 0),
    bitsPerSample: integer(wave, 'wBitsPerSample', 16),
    codecData: hex(wave, 'codecdata', NO_BYTES),
  };
}

/** The subtype decides; `bicompression` only repeats it, and hand-edited profiles often leave it stale. */
function readFourCC(subtype: Guid, bitmap: XmlElement): string {
  const code = parseInt(subtype.slice(0, 8), 16);
  const letters = String.fromCharCode(...[0, 8, 16, 24].map((shift) => (code >>> shift) & 255));
  if (subtype === mediaGuid(code) && /^[ -~]{4}$/.test(letters)) return letters;
  const text = attributeOf(bitmap, 'bicompression') ?? '';
  return text.length === 4 ? text : '';
}

function readVideo(node: XmlElement, media: XmlElement | undefined): Omit<VideoStream, keyof ProfileStream> {
  const info = child(media, 'videoinfoheader');
  const bitmap = child(info, 'bitmapinfoheader') ?? invalid('a video stream has no <bitmapinfoheader>');
  const properties = child(node, 'videomediaprops');
  const spacing = integer(properties, 'maxkeyframespacing', DEFAULT_KEY_FRAME_SPACING_MS * TICKS_PER_MS);
  return {
    fourCC: readFourCC(guid(media, 'subtype', ZERO_GUID), bitmap),
    width: integer(bitmap, 'biwidth'),
    height: Math.abs(integer(bitmap, 'biheight')),
    frameRate: frameRateOf(integer(info, 'avgtimeperframe', 0)),
    bitCount: integer(bitmap, 'bibitcount', 24),
    keyFrameSpacingMs: spacing / TICKS_PER_MS,
    quality: integer(properties, 'quality', 0),
    complexity: attributeOf(node, 'decodercomplexity') ?? '',
  };
}

function readStream(node: XmlElement): ProfileStream {
  const bufferMs = integer(node, 'bufferwindow', -1);
  const settings = {
    number: integer(node, 'streamnumber'),
    name: attributeOf(node, 'streamname') ?? '',
    input: attributeOf(node, 'inputname') ?? '',
    bitrate: integer(node, 'bitrate', 0),
    bufferMs: bufferMs === -1 || bufferMs === 0xffffffff ? undefined : bufferMs,
    rate: readRate(node),
    language: attributeOf(node, 'rfc1766langid')?.trim() || undefined,
    reliable: flag(node, 'reliabletransport', false),
    extensions: childrenOf(node, 'dataunitextension').map((each) => {
      const size = integer(each, 'extensiondatasize');
      const info = hex(each, 'extensionsysteminfo', NO_BYTES);
      return { system: guid(each, 'extensionsystemid'), dataSize: size === -1 ? 0xffff : size, info };
    }),
  };
  const majorType = guid(node, 'majortype');
  const media = child(node, 'wmmediatype');
  const type = keyOfGuid(MajorType, majorType);
  if (type === 'audio') return { ...settings, type, format: readAudioFormat(media) };
  if (type === 'video') return { ...settings, type, ...readVideo(node, media) };
  if (type === 'script') return { ...settings, type };
  const subtype = guid(media, 'subtype', ZERO_GUID);
  return { ...settings, type: type === 'image' || type === 'file' ? type : 'binary', majorType, subtype };
}

function readExclusion(node: XmlElement): ProfileExclusion {
  return {
    kind: keyOfGuid(ExclusionGuid, guid(node, 'type', ZERO_GUID)) ?? 'unknown',
    name: attributeOf(node, 'name') ?? '',
    records: [...childrenOf(node, 'record').map(streamNumbers), ...streamNumbers(node).map((stream) => [stream])],
  };
}

export function profileFromTree(root: XmlElement): Profile {
  if (root.name.toLowerCase() !== 'profile')
    invalid(`this is not a profile: it starts with <${root.name}>, not <profile>`);
  const streams = childrenOf(root, 'streamconfig');
  if (streams.length > MAX_STREAMS) invalid(`the profile has ${streams.length} streams, and ASF allows ${MAX_STREAMS}`);
  return {
    name: attributeOf(root, 'name') ?? '',
    description: attributeOf(root, 'description') ?? '',
    streams: streams.map(readStream),
    exclusions: childrenOf(root, ...EXCLUSION_ELEMENTS).map(readExclusion),
    sharing: childrenOf(root, ...SHARING_ELEMENTS).map((node) => ({
      kind: keyOfGuid(SharingGuid, guid(node, 'type', ZERO_GUID)) ?? 'partial',
      bitrate: integer(node, 'bitrate', 0),
      bufferMs: integer(node, 'bufferwindow', 0),
      streams: streamNumbers(node),
    })),
    priorities: childrenOf(child(root, 'streamprioritization'), 'stream').map((node) => ({
      stream: integer(node, 'number'),
      mandatory: flag(node, 'mandatory', false),
    })),
  };
}
