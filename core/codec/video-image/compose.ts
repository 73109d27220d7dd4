// Draws a transition between two frames of the same size.
import { BLACK, colourOf, mix, type Bitmap } from './bitmap.js';
import { STAR_INNER_RADIUS, transitionNameOf, TRANSITIONS, type Effect, type TransitionName } from './transitions.js';

/** Whether the new image shows at a point. */
type Shape = (x: number, y: number) => boolean;
/** The pixel at a column and row, which is at `at` in both frames. */
type Painter = (x: number, y: number, at: number) => number;
/** Missing parameters are 0. */
type Parameters = [number, number, number, number];

const { abs, atan2, min, PI } = Math;
const WHITE = colourOf(255, 255, 255);

/** The distance from the left, right, bottom or top edge. */
function fromSide(side: number, w: number, h: number): (x: number, y: number) => number {
  const [perX, perY, base] = [
    [1, 0, 0],
    [-1, 0, w],
    [0, -1, h],
    [0, 1, 0],
  ][side] as Parameters;
  return (x, y) => base + perX * x + perY * y;
}

/** Clockwise from straight up, in turns. */
const turnsAt = (dx: number, dy: number): number => (atan2(dx, -dy) / (2 * PI) + 1) % 1;

function star(centreX: number, centreY: number, radius: number): Shape {
  const [innerX, innerY] = [STAR_INNER_RADIUS * Math.cos(PI / 5), STAR_INNER_RADIUS * Math.sin(PI / 5)];
  return (x, y) => {
    const [dx, dy] = [x - centreX, y - centreY];
    const distance = Math.sqrt(dx * dx + dy * dy) / radius;
    if (!(distance < 1) || distance < STAR_INNER_RADIUS) return distance < 1;
    // Folded onto the edge that runs from one tip to the next inner corner.
    const angle = (0.5 - abs(((turnsAt(dx, dy) * 5) % 1) - 0.5)) * ((2 * PI) / 5);
    return distance * (Math.cos(angle) * innerY + Math.sin(angle) * (1 - innerX)) < innerY;
  };
}

const SHAPES: Partial<Record<TransitionName, (p: Parameters, w: number, h: number) => Shape>> = {
  'bow-tie': ([width, height, upright], w, h) =>
    upright
      ? (x, y) => min(y, h - y) / height + abs(2 * x - w) / width < 1
      : (x, y) => min(x, w - x) / width + abs(2 * y - h) / height < 1,
  circle:
    ([cx, cy, radius]) =>
    (x, y) =>
      (x - cx) ** 2 + (y - cy) ** 2 < radius ** 2,
  diagonal:
    ([width, height, corner], w, h) =>
    (x, y) =>
      (corner % 2 ? x : w - x) / width + (corner < 2 ? y : h - y) / height < 1,
  diamond:
    ([cx, cy, width, height]) =>
    (x, y) =>
      abs(x - cx) / width + abs(y - cy) / height < 0.5,
  'filled-v'([width, height, side], w, h) {
    const depth = fromSide(side, w, h);
    return side < 2
      ? (x, y) => depth(x, y) / width + abs(2 * y - h) / height < 1
      : (x, y) => depth(x, y) / height + abs(2 * x - w) / width < 1;
  },
  inset:
    ([width, height, corner], w, h) =>
    (x, y) =>
      (corner % 2 ? w - x : x) < width && (corner < 2 ? h - y : y) < height,
  iris:
    ([cx, cy, width, height]) =>
    (x, y) =>
      abs(x - cx) < width / 2 || abs(y - cy) < height / 2,
  rectangle:
    ([cx, cy, width, height]) =>
    (x, y) =>
      abs(x - cx) < width / 2 && abs(y - cy) < height / 2,
  reveal([distance, side], w, h) {
    const depth = fromSide(side, w, h);
    return (x, y) => depth(x, y) < distance;
  },
  split:
    ([cx, cy, gap, upright]) =>
    (x, y) =>
      abs(upright ? x - cx : y - cy) < gap / 2,
  star: ([cx, cy, radius]) => star(cx, cy, radius),
  wheel:
    ([cx, cy, angle]) =>
    (x, y) =>
      (turnsAt(x - cx, y - cy) * 360) % 90 < angle,
};

function flip([angle]: Parameters, { width, pixels: old }: Bitmap, next: Int32Array): Painter {
  const [scale, face] = [abs(Math.cos((angle * PI) / 180)), angle < 90 ? old : next];
  return (x, _y, at) => {
    const from = Math.floor(width / 2 + (x + 0.5 - width / 2) / scale);
    return from >= 0 && from < width ? face[at - x + from]! : BLACK;
  };
}

function slide([distance, side]: Parameters, { width, height, pixels: old }: Bitmap, next: Int32Array): Painter {
  const [depth, moved] = [fromSide(side, width, height), Math.round(distance)];
  const back = [-1, 1, width, -width][side]! * moved;
  return (x, y, at) => (depth(x + 0.5, y + 0.5) < moved ? next[at]! : old[at + back]!);
}

/** The roll is a cylinder that shows the pale back of the old image, and its front edge is at `distance`. */
function pageRoll(
  [radius, distance, from]: Parameters,
  { width, height, pixels: old }: Bitmap,
  next: Int32Array,
): Painter {
  const [across, down] = [fromSide(from % 2, width, height), fromSide(from < 6 ? 2 : 3, width, height)];
  const depth =
    from < 4 ? fromSide(from, width, height) : (x: number, y: number) => (across(x, y) + down(x, y)) * Math.SQRT1_2;
  const [stepX, stepY] = [depth(1, 0) - depth(0, 0), depth(0, 1) - depth(0, 0)];
  const within = (value: number, length: number): number => min(length - 1, Math.max(0, Math.round(value)));
  return (x, y, at) => {
    const behind = distance - depth(x + 0.5, y + 0.5);
    if (behind <= 0) return old[at]!;
    if (behind >= 2 * radius) return next[at]!;
    const turn = Math.acos(1 - behind / radius);
    const rolled = radius * (PI / 2 + turn) - behind + radius;
    const back = old[within(y - rolled * stepY, height) * width + within(x - rolled * stepX, width)]!;
    return mix(BLACK, mix(back, WHITE, 150), Math.round(110 + 146 * Math.sin(turn)));
  };
}

const MOVEMENTS = { flip, slide, 'page-roll': pageRoll };

function painterOf({ type, parameters }: Effect, previous: Bitmap, current: Bitmap, blend: number): Painter {
  const name = transitionNameOf(type)!;
  const values = [0, 1, 2, 3].map((i) => parameters[i] ?? 0) as Parameters;
  if (name === 'cross-fade' || name === 'fade-to-color') {
    const [share, a, b] = [Math.round(blend * 256), previous.pixels, current.pixels];
    if (name === 'cross-fade') return (_x, _y, at) => mix(a[at]!, b[at]!, share);
    const [colour, weight] = [colourOf(values[0], values[1], values[2]), Math.round(values[3] * 256)];
    return (_x, _y, at) => mix(mix(a[at]!, b[at]!, share), colour, weight);
  }
  const swapped = parameters[TRANSITIONS[name].parameters.length] === 1;
  const [old, { pixels: next }] = swapped ? [current, previous] : [previous, current];
  if (name === 'flip' || name === 'slide' || name === 'page-roll') return MOVEMENTS[name](values, old, next);
  const [shape, { pixels }] = [SHAPES[name]!(values, old.width, old.height), old];
  return (x, y, at) => (shape(x + 0.5, y + 0.5) ? next[at]! : pixels[at]!);
}

/** @param blend the share of `current`, which only the two fades use */
export function compose(effect: Effect, previous: Bitmap, current: Bitmap, blend: number, target: Bitmap): void {
  const paint = painterOf(effect, previous, current, blend);
  const { width, height, pixels } = target;
  for (let y = 0, at = 0; y < height; y++) for (let x = 0; x < width; x++, at++) pixels[at] = paint(x, y, at);
}
