// What is wrong with a profile, whoever encodes with it. substitute.ts knows what our own encoders cannot do.
import { AsfError } from '../asf/error.js';
import { PayloadExtensionGuid, type Guid } from '../asf/guids.js';
import { formatBitrate } from '../asf/units.js';
import { FormatTag, type AudioStream, type Profile, type ProfileStream, type VideoStream } from './model.js';

export interface Problem {
  /** An error stops a file from being written with the profile. */
  severity: 'error' | 'warning';
  stream?: number;
  /** The index of the exclusion or sharing that is meant. */
  index?: number;
  /** The setting that it belongs beside, such as `bitrate` or `exclusions`. */
  field: string;
  message: string;
}

export const LIMITS = {
  streamNumber: [1, 127],
  bitrate: [1, 500_000_000],
  bufferMs: [0, 3_600_000],
  pictureSize: [0, 8192],
  sampleRate: [1000, 384_000],
  channels: [1, 16],
} as const;

/** The bytes that each known extension system has in a payload. */
export const EXTENSION_SIZES: Record<Guid, number> = {
  [PayloadExtensionGuid.timecode]: 14,
  [PayloadExtensionGuid.sampleDuration]: 2,
  [PayloadExtensionGuid.pixelAspectRatio]: 2,
  [PayloadExtensionGuid.contentType]: 1,
};

class Findings {
  readonly problems: Problem[] = [];
  place: Pick<Problem, 'stream' | 'index'> = {};

  error(field: string, message: string): void {
    this.problems.push({ severity: 'error', ...this.place, field, message });
  }

  warning(field: string, message: string): void {
    this.problems.push({ severity: 'warning', ...this.place, field, message });
  }

  range(field: string, what: string, value: number, [min, max]: readonly [number, number]): boolean {
    if (Number.isInteger(value) && value >= min && value <= max) return true;
    this.error(field, `${what} must be a whole number from ${min} to ${max}, not ${value}`);
    return false;
  }
}

function checkAudio({ format, bitrate, rate }: AudioStream, found: Findings): void {
  found.range('channels', 'the number of channels', format.channels, LIMITS.channels);
  found.range('sampleRate', 'the sample rate', format.sampleRate, LIMITS.sampleRate);
  found.range('format', 'the format tag', format.formatTag, [1, 0xffff]);
  found.range('format', 'the block size', format.blockAlign, [0, 0xffff]);
  found.range('format', 'the byte rate', format.bytesPerSecond, [0, 0xffffffff]);
  found.range('bitsPerSample', 'the bits of a sample', format.bitsPerSample, [0, 64]);
  const pcm = format.formatTag === FormatTag.pcm;
  const implied = pcm ? format.sampleRate * format.channels * format.bitsPerSample : format.bytesPerSecond * 8;
  if (rate.mode === 'constant' && implied > 0 && Math.abs(implied - bitrate) > implied / 20) {
    found.warning(
      'bitrate',
      `the bit rate is ${formatBitrate(bitrate)}, but the format implies ${formatBitrate(implied)}`,
    );
  }
}

function checkVideo(stream: VideoStream, found: Findings): void {
  for (const field of ['width', 'height'] as const) {
    if (found.range(field, `the ${field}`, stream[field], LIMITS.pictureSize) && stream[field] % 4 !== 0) {
      found.warning(field, `Microsoft's encoders need a ${field} that is a multiple of 4`);
    }
  }
  if (!/^([ -~]{4})?$/.test(stream.fourCC)) found.error('codec', `"${stream.fourCC}" is not a four-letter codec code`);
  if (stream.frameRate !== 0 && !(stream.frameRate >= 0.01 && stream.frameRate <= 1000)) {
    found.error('frameRate', 'the frame rate must be from 0.01 to 1000, or 0 for that of the input');
  }
  if (!(stream.keyFrameSpacingMs >= 0)) found.error('keyFrameSpacingMs', 'the key frame spacing cannot be negative');
  found.range('quality', 'the quality', stream.quality, [0, 100]);
}

function checkStream(stream: ProfileStream, found: Findings): void {
  const { rate, bitrate, bufferMs, language } = stream;
  if (found.range('number', 'a stream number', stream.number, LIMITS.streamNumber) && stream.number > 63) {
    found.warning('number', "Microsoft's tools take stream numbers up to 63");
  }
  // Files leave the rate of a sparse stream unsaid, and a quality needs none.
  const mayBeZero = rate.mode === 'quality' || (stream.type !== 'audio' && stream.type !== 'video');
  found.range('bitrate', 'the bit rate', bitrate, [mayBeZero ? 0 : 1, LIMITS.bitrate[1]]);
  if (bufferMs !== undefined) found.range('bufferMs', 'the buffer window in ms', bufferMs, LIMITS.bufferMs);
  if (rate.mode === 'quality') found.range('rateQuality', 'the quality', rate.quality, [1, 100]);
  if (rate.mode === 'peak') {
    const inRange = found.range('peakBitrate', 'the peak bit rate', rate.peakBitrate, LIMITS.bitrate);
    if (inRange && rate.peakBitrate < bitrate) found.error('peakBitrate', 'the peak is below the average bit rate');
    found.range('peakBufferMs', 'the peak buffer window in ms', rate.peakBufferMs, LIMITS.bufferMs);
  }
  if (language !== undefined && language.length > 126) found.error('language', 'the language tag is too long');
  else if (language !== undefined && !/^[a-z]{1,8}(-[a-z\d]{1,8})*$/i.test(language)) {
    found.warning('language', `"${language}" is not a language tag like en-us`);
  }
  stream.extensions.forEach(({ system, dataSize }, i) => {
    const usual = EXTENSION_SIZES[system] ?? dataSize;
    if (found.range('extensions', 'the size of a payload extension', dataSize, [0, 0xffff]) && dataSize !== usual) {
      found.warning('extensions', `the payload extension ${system} has ${usual} bytes, not ${dataSize}`);
    }
    if (stream.extensions.findIndex((each) => each.system === system) < i) {
      found.error('extensions', `the payload extension ${system} is there twice`);
    }
  });
  if (stream.type === 'audio') checkAudio(stream, found);
  if (stream.type === 'video') checkVideo(stream, found);
}

function checkMembers(profile: Profile, field: string, what: string, numbers: number[], found: Findings): void {
  for (const number of new Set(numbers)) {
    if (profile.streams.some((stream) => stream.number === number)) continue;
    found.error(field, `${what} names stream ${number}, which the profile does not have`);
  }
}

function checkExclusion(profile: Profile, { kind, records }: Profile['exclusions'][number], found: Findings): void {
  checkMembers(profile, 'exclusions', 'an exclusion', records.flat(), found);
  if (records.length < 2) found.warning('exclusions', 'an exclusion needs two streams to choose between');
  const alone = profile.streams.filter(({ number }) => records.some((each) => each.length === 1 && each[0] === number));
  const distinct = (values: unknown[]): number => new Set(values).size;
  if (kind === 'bitrate' && distinct(alone.map((stream) => stream.type)) > 1) {
    found.warning('exclusions', 'a bit rate exclusion should hold streams of one type');
  } else if (kind === 'bitrate' && distinct(alone.map((stream) => stream.bitrate)) < alone.length) {
    found.warning('exclusions', 'the streams of a bit rate exclusion should differ in bit rate');
  }
  if (kind === 'language' && distinct(alone.map((stream) => stream.language?.toLowerCase())) < alone.length) {
    found.warning('exclusions', 'the streams of a language exclusion should differ in language');
  }
}

export function validateProfile(profile: Profile): Problem[] {
  const found = new Findings();
  if (profile.streams.length === 0) found.error('streams', 'the profile has no streams');
  profile.streams.forEach((stream, i) => {
    found.place = { stream: stream.number };
    const first = profile.streams.findIndex((each) => each.number === stream.number);
    if (first < i) found.error('number', 'two streams have this number');
    checkStream(stream, found);
  });
  profile.exclusions.forEach((exclusion, index) => {
    found.place = { index };
    checkExclusion(profile, exclusion, found);
  });
  profile.sharing.forEach((shared, index) => {
    found.place = { index };
    checkMembers(profile, 'sharing', 'a bandwidth sharing', shared.streams, found);
    found.range('sharing', 'the shared bit rate', shared.bitrate, LIMITS.bitrate);
    found.range('sharing', 'the shared buffer window in ms', shared.bufferMs, LIMITS.bufferMs);
    if (shared.streams.length < 2) found.warning('sharing', 'it takes two streams to share bandwidth');
    if (profile.streams.some((each) => shared.streams.includes(each.number) && each.bitrate > shared.bitrate)) {
      found.warning('sharing', 'one of these streams alone needs more than the shared bit rate');
    }
  });
  found.place = {};
  const listed = profile.priorities.map((each) => each.stream);
  checkMembers(profile, 'priorities', 'the priority list', listed, found);
  if (new Set(listed).size < listed.length) found.error('priorities', 'a stream is in the priority list twice');
  return found.problems;
}

export function describeProblem({ stream, message }: Pick<Problem, 'stream' | 'message'>): string {
  return stream === undefined ? message : `stream ${stream}: ${message}`;
}

export function assertValid(profile: Profile): void {
  const errors = validateProfile(profile).filter((problem) => problem.severity === 'error');
  if (errors.length === 0) return;
  const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : '';
  throw new AsfError('invalid-profile', `the profile cannot be used: ${describeProblem(errors[0]!)}${more}`);
}
