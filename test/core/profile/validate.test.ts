import { describe, expect, it } from 'vitest';
import { PayloadExtensionGuid } from '../../../core/asf/guids.js';
import {
  audioStream,
  createProfile,
  FormatTag,
  nearestEncodable,
  PRESETS,
  profileInputs,
  removeStream,
  validateProfile,
  videoStream,
} from '../../../core/profile/public.js';
import { addLowerBitrate } from '../../../core/profile/streams.js';

const of = (...streams) => createProfile({ streams });

describe('validation', () => {
  it.each(PRESETS)('finds nothing in the preset $id, which needs no substitution', ({ profile }) => {
    expect([validateProfile(profile), nearestEncodable(profile).substitutions]).toEqual([[], []]);
  });

  it.each([
    ['error streams', of()],
    ['error number', of(audioStream(1), videoStream(1))],
    ['error number', of(audioStream(128))],
    ['error bitrate', of(videoStream(1, { bitrate: 0 }))],
    ['warning bitrate', of({ ...audioStream(1), bitrate: 64_000 })],
    ['error bufferMs', of(videoStream(1, { bufferMs: -5 }))],
    ['warning width', of(videoStream(1, { width: 426 }))],
    ['error frameRate', of(videoStream(1, { frameRate: NaN }))],
    ['error peakBitrate', of(videoStream(1, { rate: { mode: 'peak', peakBitrate: 5, peakBufferMs: 1 } }))],
    ['warning language', of(audioStream(1, { language: 'en_US' }))],
    ['error priorities', { ...of(audioStream(1)), priorities: [{ stream: 2, mandatory: true }] }],
    ['error exclusions', { ...of(audioStream(1)), exclusions: [{ kind: 'bitrate', records: [[1], [2]] }] }],
    [
      'warning exclusions',
      { ...of(audioStream(1), audioStream(2)), exclusions: [{ kind: 'language', records: [[1], [2]] }] },
    ],
    [
      'warning sharing',
      {
        ...of(audioStream(1), audioStream(2)),
        sharing: [{ kind: 'partial', bitrate: 9, bufferMs: 1, streams: [1, 2] }],
      },
    ],
  ])('finds the %s', (expected, profile: any) => {
    expect(validateProfile(profile).map((each) => `${each.severity} ${each.field}`)).toEqual([expected]);
  });
});

describe('substitution', () => {
  const fileName = { system: PayloadExtensionGuid.fileName, dataSize: 0xffff, info: new Uint8Array() };
  it.each([
    [videoStream(1, { fourCC: 'WMV3' }), 'codec', { fourCC: 'WMV2' }],
    [videoStream(1, { height: 239 }), 'height', { height: 240 }],
    [videoStream(1, { extensions: [fileName] }), 'extensions', { extensions: [] }],
    [audioStream(1, { bitrate: 8000 }), 'bitrate', { bitrate: 24_000 }],
    [audioStream(1, { rate: { mode: 'variable' } }), 'rate', { rate: { mode: 'constant' } }],
    [
      audioStream(1, { formatTag: FormatTag.wmaLossless, bitsPerSample: 24 }),
      'codec',
      { format: { formatTag: 1, bitsPerSample: 24 } },
    ],
    [
      audioStream(1, { formatTag: FormatTag.wmaPro, channels: 6, sampleRate: 88_200, bitsPerSample: 24 }),
      'codec channels sampleRate bitsPerSample',
      { format: { formatTag: FormatTag.wma2, channels: 2, sampleRate: 44_100, bitsPerSample: 16 } },
    ],
  ])('names and replaces what cannot be encoded (%#)', (stream, fields, expected) => {
    const { profile, substitutions } = nearestEncodable(of(stream));
    expect(substitutions.map((each) => each.field).join(' ')).toBe(fields);
    expect(profile.streams[0]).toMatchObject(expected);
    expect(nearestEncodable(profile).substitutions).toEqual([]);
  });
});

describe('editing', () => {
  it('adds a lower bit rate to the same input, and removes it without a trace', () => {
    const before = {
      ...of(videoStream(1), audioStream(2)),
      priorities: [1, 2].map((stream) => ({ stream, mandatory: false })),
    };
    const after = addLowerBitrate(before, videoStream(1));
    expect(profileInputs(after).map((each) => each.streams)).toEqual([[1, 3], [2]]);
    expect(after).toMatchObject({
      exclusions: [{ records: [[1], [3]] }],
      priorities: [{ stream: 1 }, { stream: 3 }, { stream: 2 }],
    });
    expect(removeStream(after, 3)).toEqual(before);
  });
});
