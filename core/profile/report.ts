// What `asfw profile show --json` prints.
import { keyOfGuid, PayloadExtensionGuid } from '../asf/guids.js';
import { codecNameOf, type Profile, type ProfileStream, type RateControl } from './model.js';
import { nearestEncodable, type Substitution } from './substitute.js';
import { validateProfile, type Problem } from './validate.js';

export interface StreamReport extends Pick<
  ProfileStream,
  'number' | 'type' | 'name' | 'input' | 'bitrate' | 'bufferMs' | 'language'
> {
  codec: string;
  rate: RateControl;
  /** By name where the system is known, else by GUID. */
  extensions: string[];
  sampleRate?: number;
  channels?: number;
  bitsPerSample?: number;
  width?: number;
  height?: number;
  frameRate?: number;
  keyFrameSpacingMs?: number;
}

export interface ProfileReport extends Omit<Profile, 'streams' | 'source'> {
  streams: StreamReport[];
  problems: Problem[];
  /** What `--substitute` would change. */
  substitutions: Substitution[];
}

function reportStream(stream: ProfileStream): StreamReport {
  const { number, type, name, input, bitrate, bufferMs, language, rate } = stream;
  const extensions = stream.extensions.map(({ system }) => keyOfGuid(PayloadExtensionGuid, system) ?? system);
  const report = {
    number,
    type,
    name,
    input,
    codec: codecNameOf(stream),
    bitrate,
    rate,
    bufferMs,
    language,
    extensions,
  };
  if (stream.type === 'audio') {
    const { sampleRate, channels, bitsPerSample } = stream.format;
    return { ...report, sampleRate, channels, bitsPerSample };
  }
  if (stream.type !== 'video') return report;
  const { width, height, frameRate, keyFrameSpacingMs } = stream;
  return { ...report, width, height, frameRate, keyFrameSpacingMs };
}

export function reportProfile(profile: Profile): ProfileReport {
  const { source: _source, streams, ...rest } = profile;
  const { substitutions } = nearestEncodable(profile);
  return { ...rest, streams: streams.map(reportStream), problems: validateProfile(profile), substitutions };
}
