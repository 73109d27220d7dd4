import { describe, expect, it } from 'vitest';
import {
  effectAt,
  TRANSITION_NAMES,
  TRANSITIONS,
  VideoImageRenderer,
  type Effect,
} from '../../../../core/codec/video-image/public.js';
import { version2, view } from './samples.js';

const [WIDTH, HEIGHT] = [120, 80];
const size = { width: WIDTH, height: HEIGHT };

/** Each pixel has its column in green, and full red in the old image or full blue in the new one. */
const imageOf = (isNew: boolean) =>
  Uint8Array.from(
    { length: WIDTH * HEIGHT * 3 },
    (_, i) => [isNew ? 255 : 0, Math.floor(i / 3) % WIDTH, isNew ? 0 : 255][i % 3],
  );
const [OLD, NEW] = [imageOf(false), imageOf(true)];

function frameOf(effect: Effect, blend: number) {
  const renderer = new VideoImageRenderer(size);
  const both = { viewportWidth: WIDTH, viewportHeight: HEIGHT, previous: view(WIDTH, HEIGHT, 1 - blend) };
  renderer.render(version2({ ...both, image: OLD, current: view(WIDTH, HEIGHT) }));
  const { pixels } = renderer.render(
    version2({ ...both, image: NEW, current: view(WIDTH, HEIGHT, blend), usesPrevious: true, effect }),
  );
  const rgb = (x: number, y: number) => [0, 8, 16].map((shift) => (pixels[y * WIDTH + x] >> shift) & 255);
  /** `.` is the old image, `#` the new one, `?` anything else. */
  const sign = (x: number, y: number) => ({ '255,0': '.', '0,255': '#' })[rgb(x, y).toSpliced(1, 1).join()] ?? '?';
  const sketch = [8, 24, 40, 56, 72].map((y) => [8, 25, 42, 60, 77, 94, 111].map((x) => sign(x, y)).join('')).join(' ');
  const share = (wanted: string) =>
    pixels.filter(
      (_, at) =>
        sign(at % WIDTH, Math.floor(at / WIDTH)) === wanted &&
        rgb(at % WIDTH, Math.floor(at / WIDTH))[1] === at % WIDTH,
    ).length / pixels.length;
  return { rgb, sign, sketch, share };
}

const at = (name, progress: number, direction = 0) => frameOf(effectAt(name, progress, size, direction), progress);
const everyDirection = TRANSITION_NAMES.flatMap((name) =>
  (TRANSITIONS[name].directions ?? ['']).map((_, direction) => [name, direction] as const),
);

it('has the seventeen transitions under their numbers', () => {
  expect(TRANSITION_NAMES.map((name) => TRANSITIONS[name].id)).toEqual([
    11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 23, 24, 27, 29, 30, 31,
  ]);
});

it.each(everyDirection)(
  '%s %i starts with the old image and ends with the new one, each in place',
  (name, direction) => {
    expect([at(name, 0, direction).share('.'), at(name, 1, direction).share('#')]).toEqual([1, 1]);
  },
);

describe('halfway', () => {
  it.each([
    ['bow-tie', 0, '#.....# ##...## ###.### ##...## #.....#'],
    ['bow-tie', 1, '.#####. ..###.. ...#... ..###.. .#####.'],
    ['circle', 0, '..###.. ..###.. .#####. ..###.. ...#...'],
    ['diagonal', 0, '.###### ..##### ....### .....## ......#'],
    ['diagonal', 1, '######. #####.. ###.... ##..... #......'],
    ['diagonal', 2, '......# .....## ...#### ..##### .######'],
    ['diagonal', 3, '#...... ##..... ####... #####.. ######.'],
    ['diamond', 0, '...#... .#####. ####### .#####. ...#...'],
    ['filled-v', 0, '#...... ####... ####### ####... #......'],
    ['filled-v', 1, '......# ...#### ####### ...#### ......#'],
    ['filled-v', 2, '...#... ..###.. ..###.. .#####. #######'],
    ['filled-v', 3, '####### .#####. ..###.. ..###.. ...#...'],
    ['inset', 0, '....... ....... ###.... ###.... ###....'],
    ['inset', 1, '....... ....... ...#### ...#### ...####'],
    ['inset', 2, '###.... ###.... ....... ....... .......'],
    ['inset', 3, '...#### ...#### ....... ....... .......'],
    ['iris', 0, '..###.. ####### ####### ####### ..###..'],
    ['page-roll', 0, '###?... ###?... ###?... ###?... ###?...'],
    ['page-roll', 1, '...?### ...?### ...?### ...?### ...?###'],
    ['page-roll', 2, '....... ....... ??????? ####### #######'],
    ['page-roll', 3, '####### ####### ??????? ....... .......'],
    ['page-roll', 4, '#?..... ##?.... ###?... ####?.. #####?.'],
    ['page-roll', 5, '.....?# ....?## ...?### ..?#### .?#####'],
    ['page-roll', 6, '#####?. ####?.. ###?... ##?.... #?.....'],
    ['page-roll', 7, '.?##### ..?#### ...?### ....?## .....?#'],
    ['rectangle', 0, '....... ..###.. ..###.. ..###.. .......'],
    ['reveal', 0, '###.... ###.... ###.... ###.... ###....'],
    ['reveal', 1, '...#### ...#### ...#### ...#### ...####'],
    ['reveal', 2, '....... ....... ####### ####### #######'],
    ['reveal', 3, '####### ####### ....... ....... .......'],
    ['slide', 0, '###.... ###.... ###.... ###.... ###....'],
    ['slide', 1, '...#### ...#### ...#### ...#### ...####'],
    ['slide', 2, '....... ....... ####### ####### #######'],
    ['slide', 3, '####### ####### ....... ....... .......'],
    ['split', 0, '....... ####### ####### ####### .......'],
    ['split', 1, '..###.. ..###.. ..###.. ..###.. ..###..'],
  ])('%s %i has its shape', (name, direction, sketch) => {
    expect(at(name, 0.5, direction).sketch).toBe(sketch);
  });

  const around = ({ sign }, radius: number, degrees: number[]) =>
    degrees
      .map((each) => (each * Math.PI) / 180)
      .map((angle) => sign(Math.floor(60 + radius * Math.sin(angle)), Math.floor(40 - radius * Math.cos(angle))))
      .join('');

  it('star has five points, one of them straight up', () => {
    expect(around(at('star', 0.5), 30, [0, 36, 72, 108, 144, 180, 216, 252, 288, 324])).toBe('#.#.#.#.#.');
    expect(frameOf({ type: 30, parameters: [60, 40, 35] }, 1).share('#') * WIDTH * HEIGHT).toBeCloseTo(
      1.1226 * 35 ** 2,
      -1.5,
    );
  });

  it('wheel has swept half of each quarter, clockwise', () => {
    expect(around(at('wheel', 0.5), 30, [20, 70, 110, 160, 200, 250, 290, 340])).toBe('#.#.#.#.');
  });

  it('slide has moved the old image, and reveal has not', () => {
    expect(
      [at('slide', 0.5).rgb(70, 5), at('slide', 0.5, 1).rgb(10, 5), at('reveal', 0.5).rgb(70, 5)].map(
        (each) => each[1],
      ),
    ).toEqual([10, 70, 70]);
  });

  it('flip is edge on, between a narrowed old image and a narrowed new one', () => {
    expect(at('flip', 0.5).rgb(60, 40)).toEqual([0, 0, 0]);
    expect([at('flip', 1 / 3).sketch.slice(0, 7), at('flip', 2 / 3).sketch.slice(0, 7)]).toEqual([
      '??...??',
      '??###??',
    ]);
    expect(at('flip', 1 / 3).rgb(30, 0)[1]).toBeLessThan(2);
  });

  it('the fades mix by their coefficients and weight', () => {
    expect(at('cross-fade', 0.5).rgb(9, 9)).toEqual([128, 9, 128]);
    expect(at('fade-to-color', 0.5).rgb(9, 9)).toEqual([0, 0, 0]);
    expect(frameOf({ type: 16, parameters: [55, 208, 100, 0.5] }, 0).rgb(8, 8)).toEqual([155, 108, 50]);
  });
});

it('composition 1 swaps the roles of the images', () => {
  expect(frameOf({ type: 23, parameters: [60, 40, 60, 40, 1] }, 1).sketch).toBe(
    '####### ##...## ##...## ##...## #######',
  );
});
