// A profile in words.
import { formatBitrate } from '../asf/units.js';
import type { ProfileStream } from './model.js';
import type { StreamChoice } from './selection.js';

export function formatFrameRate(frameRate: number): string {
  return `${Number(frameRate.toFixed(3))}`;
}

export function channelsName(channels: number): string {
  return { 1: 'mono', 2: 'stereo', 6: '5.1', 8: '7.1' }[channels] ?? `${channels} channels`;
}

export function describeRate({ rate, bitrate }: ProfileStream): string {
  if (rate.mode === 'quality') return `quality ${rate.quality}`;
  if (rate.mode === 'peak') return `${formatBitrate(bitrate)} average, ${formatBitrate(rate.peakBitrate)} peak`;
  return `${formatBitrate(bitrate)}${rate.mode === 'variable' ? ' average' : ''}`;
}

/** Such as `128 kbit/s, 44.1 kHz, stereo`. */
export function describeStream(stream: ProfileStream): string {
  const parts = [describeRate(stream)];
  if (stream.type === 'audio')
    parts.push(`${stream.format.sampleRate / 1000} kHz`, channelsName(stream.format.channels));
  if (stream.type === 'video') {
    parts.push(stream.width > 0 && stream.height > 0 ? `${stream.width}×${stream.height}` : 'size of the input');
    if (stream.frameRate > 0) parts.push(`${formatFrameRate(stream.frameRate)} fps`);
  }
  return parts.join(', ');
}

export function describeChoice({ level, reason }: StreamChoice): string {
  if (level !== 'off') return level === 'all' ? 'kept' : 'key frames only';
  return reason === 'excluded' ? 'an alternative plays' : 'dropped';
}
