import { expect, it } from 'vitest';
import { panTo, reveal, rulerTicks, timeAt, xOf, zoom } from '../../renderer/timeline/viewport.js';

const whole = { startMs: 0, spanMs: 60_000, totalMs: 60_000, width: 600 };

it('zooms about the pointer, and never past the file', () => {
  const closer = zoom(whole, 4, 15_000);
  expect([closer.spanMs, xOf(closer, 15_000), timeAt(closer, 150)]).toEqual([15_000, 150, 15_000]);
  expect(zoom(closer, 0.01, 15_000)).toEqual(whole);
  expect([panTo(closer, -5).startMs, panTo(closer, 1e9).startMs]).toEqual([0, 45_000]);
});

it('moves only for a time that is out of view', () => {
  const closer = zoom(whole, 6, 0);
  expect(reveal(closer, 9000)).toBe(closer);
  expect(reveal(closer, 30_000).startMs).toBe(29_000);
});

it('labels the ruler in round steps that leave room', () => {
  expect(rulerTicks(whole).map(({ label }) => label)).toEqual(['0:00', '0:10', '0:20', '0:30', '0:40', '0:50', '1:00']);
  expect(rulerTicks({ ...whole, startMs: 1000, spanMs: 600 })[1].label).toBe('0:01.1');
});
