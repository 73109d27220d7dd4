// Short descriptions that the command line and the window share.
import { toHex } from '../asf/bytes.js';
import { countOf, formatBitrate, formatBytes } from '../asf/units.js';
import type { Attribute, AttributeScope } from './attributes.js';
import { pictureOf } from './cover-art.js';
import type { StreamSummary } from './info.js';
import { decodeLyrics, LYRICS_ATTRIBUTE } from './lyrics.js';
import { pictureTypeName } from './picture.js';

const CHANNEL_LAYOUTS: Record<number, string> = { 1: 'mono', 2: 'stereo', 6: '5.1', 8: '7.1' };

export function showValue(attribute: Attribute): string {
  if (attribute.type !== 'binary') return String(attribute.value);
  const picture = pictureOf(attribute);
  if (picture)
    return `${pictureTypeName(picture.pictureType)}, ${picture.mimeType}, ${formatBytes(picture.image.length)}`;
  const bytes = attribute.value;
  const lyrics = attribute.name === LYRICS_ATTRIBUTE && decodeLyrics(bytes);
  if (lyrics) return countOf(lyrics.lines.length, 'timed line');
  return `${formatBytes(bytes.length)}: ${toHex(bytes.subarray(0, 12))}${bytes.length > 12 ? '…' : ''}`;
}

/** Empty for the whole file in its default language. */
export function showScope({ stream, language }: AttributeScope, languages: readonly string[]): string {
  const parts = [stream > 0 && `stream ${stream}`, language > 0 && (languages[language] ?? `language ${language}`)];
  return parts.filter(Boolean).join(', ');
}

export function showStreamFormat(stream: StreamSummary): string {
  const { width, height, frameRate, sampleRate, channels, bitsPerSample, bitrate } = stream;
  return [
    width && `${width}×${height}`,
    frameRate && `${Number(frameRate.toFixed(2))} fps`,
    sampleRate && `${sampleRate / 1000} kHz`,
    channels && (CHANNEL_LAYOUTS[channels] ?? `${channels} channels`),
    bitsPerSample && `${bitsPerSample}-bit`,
    bitrate && formatBitrate(bitrate),
  ]
    .filter(Boolean)
    .join(', ');
}
