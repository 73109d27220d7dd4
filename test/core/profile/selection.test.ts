import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { selectionSteps, selectStreams, type Selectable } from '../../../core/profile/selection.js';

const stream = (number, type, bitrate, language?) => ({ number, type, bitrate, language });
const order = (...streams: number[]) => streams.map((n) => ({ stream: Math.abs(n), mandatory: n < 0 }));
const levels = (source: Selectable, bandwidth: number, options?) =>
  selectStreams(source, bandwidth, options)
    .streams.map((choice) => choice.level)
    .join(' ');

const lecture: Selectable = {
  streams: [stream(1, 'audio', 32_000), stream(2, 'video', 200_000), stream(3, 'video', 100_000)],
  exclusions: [],
  priorities: order(-1, 2, 3),
};

describe('stream selection', () => {
  it.each([
    [332_000, 'all all all'],
    [331_999, 'all all key-frames'],
    [256_999, 'all all off'],
    [231_999, 'all key-frames off'],
    [81_999, 'all off off'],
    [0, 'all off off'],
  ])('plays the lecture at %i bit/s as %s', (bandwidth, expected) => {
    expect(levels(lecture, bandwidth)).toBe(expected);
  });

  it('keeps a mandatory stream whole wherever it stands in the list', () => {
    expect(levels({ ...lecture, priorities: order(1, 2, -3) }, 1)).toBe('off off all');
  });

  it('drops video before sound when there are no priorities', () => {
    expect(levels({ ...lecture, priorities: [] }, 40_000)).toBe('all off off');
  });

  it('steps down a bit rate exclusion before it thins, and gives the reasons', () => {
    const source: Selectable = { ...lecture, exclusions: [{ kind: 'bitrate', records: [[3], [2]] }], priorities: [] };
    const reasons = selectionSteps(source).map((step) => step.streams.map((each) => each.reason ?? '-').join(' '));
    expect(reasons.slice(0, 3)).toEqual(['- - excluded', '- excluded -', '- excluded bandwidth']);
  });

  it('keeps to one language across bit rates', () => {
    const source: Selectable = {
      streams: [64_000, 64_000, 20_000, 20_000].map((rate, i) => stream(i + 1, 'audio', rate, ['en-us', 'de'][i % 2])),
      exclusions: [
        { kind: 'language', records: [[1], [2]] },
        { kind: 'language', records: [[4], [3]] },
        { kind: 'bitrate', records: [[1], [3]] },
        { kind: 'bitrate', records: [[2], [4]] },
      ],
      priorities: order(1, 4),
    };
    expect(levels(source, 30_000)).toBe('off off all off');
    expect(levels(source, 1e6, { language: 'DE-at' })).toBe('off all off off');
  });

  it('leaves out streams that were not asked for', () => {
    expect(levels(lecture, 140_000, { streams: [1, 3] })).toBe('all off all');
  });

  it('counts shared bandwidth once', () => {
    expect(levels({ ...lecture, sharing: [{ bitrate: 200_000, streams: [2, 3] }] }, 232_000)).toBe('all all all');
  });

  it("gives video of unknown rate what is left of the file's", () => {
    const streams = [stream(1, 'audio', 32_000), stream(2, 'video', 0)];
    expect(levels({ ...lecture, streams, properties: { maxBitrate: 232_000 } }, 100_000)).toBe('all key-frames');
  });

  it('always fits or holds only mandatory streams, with one stream of each exclusion', () => {
    const numbers = fc.shuffledSubarray([1, 2, 3, 4, 5, 6]);
    const sources = fc.record({
      streams: fc
        .array(fc.tuple(fc.constantFrom('audio', 'video', 'script'), fc.nat(1e6)), { minLength: 6, maxLength: 6 })
        .map((all) => all.map(([type, rate], i) => stream(i + 1, type, rate))),
      exclusions: fc.array(
        fc.record({ kind: fc.constantFrom('bitrate', 'language'), records: numbers.map((n) => n.map((x) => [x])) }),
        { maxLength: 3 },
      ),
      priorities: fc
        .tuple(numbers, numbers)
        .map(([listed, needed]) => listed.map((n) => ({ stream: n, mandatory: needed.includes(n) }))),
    });
    fc.assert(
      fc.property(sources, fc.nat(3e6), (source, bandwidth) => {
        const { streams, bitrate } = selectStreams(source, bandwidth);
        const playing = streams.filter((each) => each.level !== 'off').map((each) => each.number);
        const mandatory = source.priorities.filter((each) => each.mandatory).map((each) => each.stream);
        if (bitrate > bandwidth) expect(mandatory).toEqual(expect.arrayContaining(playing));
        for (const each of streams) if (mandatory.includes(each.number)) expect(each.reason).not.toBe('bandwidth');
        for (const { records } of source.exclusions) {
          expect(records.flat().filter((n) => playing.includes(n)).length).toBeLessThan(2);
        }
      }),
    );
  });
});
