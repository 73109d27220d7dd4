import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { captionAt, captionsIn } from '../../renderer/player/captions.js';
import { Series } from '../../renderer/player/series.js';
import { addTimes, nearest, neighbour } from '../../renderer/player/times.js';

describe('captions', () => {
  const script = (timeMs: number, argument: string, type = 'caption') => ({ timeMs, type, argument });

  it('shows each until the next, from header and stream alike, and no other command', () => {
    const captions = captionsIn(
      [script(1000, 'one'), script(3000, ''), script(1500, 'x', 'URL')],
      [script(2000, 'two', 'TEXT'), script(2000, 'too')],
    );
    expect([999, 1000, 1700, 2000, 3000].map((timeMs) => captionAt(captions, timeMs))).toEqual([
      '',
      'one',
      'one',
      'two\ntoo',
      '',
    ]);
  });

  it('drops formatting, and leaves all else as text', () => {
    const text = '<FONT color="red">a &lt; b</FONT><br/>1 < 2 > 0 <script>x</script> &amp;lt;';
    expect(captionAt([script(0, text)], 0)).toBe('a < b\n1 < 2 > 0 <script>x</script> &lt;');
  });
});

describe('a series', () => {
  it('gives the highest value of any stretch', () => {
    const place = fc.nat(700);
    fc.assert(
      fc.property(fc.array(fc.tuple(place, fc.nat(255))), place, place, (entries, from, to) => {
        const series = new Series(Uint8Array);
        for (const [index, value] of entries) series.raise(index, value);
        const within = entries.filter(([index]) => index >= from && index < to).map(([, value]) => value);
        expect(series.highest(from, to)).toBe(Math.max(0, ...within));
      }),
    );
  });
});

describe('lists of times', () => {
  it('stay sorted, and give neighbours and the nearest', () => {
    const times = [0, 40];
    addTimes(times, [120, 80, 80]);
    expect(times).toEqual([0, 40, 80, 80, 120]);
    expect([
      neighbour(times, 80, -1),
      neighbour(times, 80, 1),
      neighbour(times, 0, -1),
      neighbour(times, 50, -1),
    ]).toEqual([40, 120, undefined, 40]);
    expect([-5, 59, 61, 900].map((timeMs) => nearest(times, timeMs))).toEqual([0, 40, 80, 120]);
  });
});
