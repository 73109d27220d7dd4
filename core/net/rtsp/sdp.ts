// The session description, which carries the ASF header (MS-RTSP 2.2.5).
import sdpTransform from 'sdp-transform';
import { AsfError } from '../../asf/error.js';
import type { Presentation } from '../../read/presentation.js';
import { readStreamHeader, type StreamHeader } from '../client/link.js';
import { bitrateOf } from '../server/pacer.js';
import { PAYLOAD_TYPE } from './rtp.js';

export interface SessionDescription {
  content: StreamHeader;
  live: boolean;
  seekable: boolean;
  /** The URL of each stream, often relative, by its number. */
  controls: Map<number, string>;
}

const HEADER_ATTRIBUTE = 'pgmpu:data:application/vnd.ms.wms-hdr.asfv1;base64,';

const isPlayable = (type: string): boolean => type === 'audio' || type === 'video';

export function formatSdp({ layout, live, seekable }: Presentation, headerBytes: Uint8Array, base: string): string {
  const kilobits = (bitrate: number): string => `b=AS:${Math.ceil(bitrate / 1000)}`;
  const media = (type: string, format: string, control: string, stream: number, bitrate: number): string[] => [
    `m=${isPlayable(type) ? type : 'application'} 0 RTP/AVP ${PAYLOAD_TYPE}`,
    kilobits(bitrate),
    `a=rtpmap:${PAYLOAD_TYPE} ${format}/1000`,
    `a=control:${control}`,
    `a=stream:${stream}`,
  ];
  // FFmpeg gives up when the first stream is one that it does not set up.
  const streams = layout.streams.toSorted((a, b) => Number(isPlayable(b.type)) - Number(isPlayable(a.type)));
  const lines = [
    ...['v=0', 'o=- 1 1 IN IP4 127.0.0.1', 's=-', 'c=IN IP4 0.0.0.0', kilobits(bitrateOf(layout)), 'b=RS:0', 'b=RR:0'],
    `a=maxps:${layout.packetSize}`,
    't=0 0',
    `a=control:${base}`,
    `a=range:npt=0.000-${live || layout.durationMs === 0 ? '' : (layout.durationMs / 1000).toFixed(3)}`,
    `a=type:${live ? 'broadcast notseekable ' : seekable ? '' : 'notseekable '}notstridable`,
    `a=${HEADER_ATTRIBUTE}${Buffer.from(headerBytes).toString('base64')}`,
    ...streams.flatMap(({ type, number, bitrate }) => media(type, 'x-asf-pf', `stream=${number}`, number, bitrate)),
    // Nothing is ever resent, but FFmpeg will not use UDP without this stream.
    ...media('application', 'x-wms-rtx', 'rtx', 65536, 0),
  ];
  return `${lines.join('\r\n')}\r\n`;
}

export function parseSdp(text: string): SessionDescription {
  const lines = text.split(/\r?\n/);
  const isHeader = (line: string): boolean => line.startsWith(`a=${HEADER_ATTRIBUTE}`);
  const encoded = lines.find(isHeader)?.slice(HEADER_ATTRIBUTE.length + 2);
  if (encoded === undefined) throw new AsfError('not-asf', 'this RTSP stream is not Windows Media');
  const types = lines.filter((line) => line.startsWith('a=type:')).join(' ');
  const controls = new Map<number, string>();
  for (const { control, invalid = [] } of sdpTransform.parse(lines.filter((line) => line.length < 2048).join('\r\n'))
    .media) {
    const stream = invalid.map(({ value }) => /^stream:(\d+)/.exec(value)?.[1]).find(Boolean);
    if (stream && control !== undefined) controls.set(Number(stream), String(control));
  }
  const live = /\bbroadcast\b/.test(types);
  const seekable = !live && !/\bnotseekable\b/.test(types);
  return { content: readStreamHeader(Buffer.from(encoded, 'base64')), live, seekable, controls };
}
