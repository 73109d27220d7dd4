import { expect, it } from 'vitest';
import { planEncode, whyUnencodable, type SourceInfo } from '../../../../core/codec/encode/mapping.js';
import { loadProfile } from '../../../../core/profile/load.js';
import { audioStream, createProfile, videoStream } from '../../../../core/profile/streams.js';

/** Tracks are written like `audio:ger`. */
const source = (path: string, ...tracks: string[]): SourceInfo => ({
  path,
  durationMs: 1000,
  tracks: tracks.map((each, i) => ({
    number: i + 1,
    type: each.split(':')[0] as any,
    language: each.split(':')[1],
    description: '',
  })),
});
const film = source('film', 'video', 'audio');
const lecture = loadProfile('lecture');
const routes = (profile, sources, map?) =>
  planEncode(profile, sources, map).assignments.map(({ from }) => from && `${sources[from.file].path}:${from.track}`);

it('hands tracks out in order, and prefers a file that holds only sound', () => {
  expect(routes(lecture, [film, source('slides', 'video', 'audio')])).toEqual(['film:2', 'film:1', 'slides:1']);
  expect(routes(lecture, [film, source('slides', 'video'), source('voice', 'audio')])).toEqual([
    'voice:1',
    'film:1',
    'slides:1',
  ]);
});

it('matches languages however they are written', () => {
  const profile = createProfile({
    streams: ['fr-fr', 'de-de', 'en-us'].map((language, i) => audioStream(i + 1, { language })),
  });
  expect(routes(profile, [source('dvd', 'audio:eng', 'audio:ger', 'audio:ita')])).toEqual(['dvd:3', 'dvd:2', 'dvd:1']);
});

it('feeds the alternatives of a bit rate exclusion from one track, whatever their inputs are called', () => {
  const profile = createProfile({
    streams: [videoStream(1), videoStream(2)],
    exclusions: [{ kind: 'bitrate', records: [[1], [2]] }],
  });
  expect(routes(profile, [film])).toEqual(['film:1', 'film:1']);
});

it('leaves an unfed stream out of the priorities too, and asks for consent unless that was chosen', () => {
  const plan = planEncode(lecture, [film]);
  expect(plan.profile.priorities.map((each) => each.stream)).toEqual([1, 2]);
  expect(plan.substitutions).toMatchObject([{ stream: 3, message: expect.stringContaining('no further video') }]);
  expect(planEncode(lecture, [film], { 2: null }).substitutions).toEqual([]);
  expect(routes(lecture, [film], { 1: null })).toEqual(['film:2', undefined, 'film:1']);
});

it('refuses a track of the wrong type, a file that gives nothing, and a profile that nothing feeds', () => {
  expect(() => planEncode(lecture, [film], { 0: { file: 0, track: 1 } })).toThrow(
    'film has no audio track 1; it has 2',
  );
  const why = (preset: string, sources: SourceInfo[]) =>
    whyUnencodable(planEncode(loadProfile(preset), sources), sources)?.code;
  expect(why('video', [film, source('second', 'video', 'audio')])).toBe('unused-input');
  expect(why('music', [source('silent', 'video')])).toBe('nothing-to-encode');
});
