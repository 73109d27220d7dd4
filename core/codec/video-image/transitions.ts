// The 17 transitions of Video Image: their numbers and parameters, and how to run each from start to end.

/** Sizes and positions are pixels of the viewport. There is no progress: the caller changes them for each frame. */
export interface Effect {
  /** An id from `TRANSITIONS`, or 0 to blend the two images. */
  type: number;
  parameters: number[];
}

interface Stage {
  /** From 0 to 1. */
  p: number;
  w: number;
  h: number;
  direction: number;
}

export interface Transition {
  id: number;
  label: string;
  /** In order. A transition with a shape takes one more, the composition: 1 swaps the roles of the images. */
  parameters: readonly string[];
  /** What each value of the `direction` parameter means. */
  directions?: readonly string[];
  animate(stage: Stage): number[];
}

const SIDES = ['From the left', 'From the right', 'From the bottom', 'From the top'];
const centred = ['x', 'y', 'width', 'height'];
const sized = ['width', 'height', 'direction'];
const halfDiagonal = (w: number, h: number): number => Math.hypot(w, h) / 2;
const doubled = ({ p, w, h, direction }: Stage): number[] => [2 * w * p, 2 * h * p, direction];
const wiped = ({ p, w, h, direction }: Stage): number[] => [(direction < 2 ? w : h) * p, direction];
const growing = ({ p, w, h }: Stage, scale = 1): number[] => [w / 2, h / 2, scale * w * p, scale * h * p];

/** The inner corners of a five-pointed star, as a part of its radius. */
export const STAR_INNER_RADIUS = 0.382;

const table = {
  'bow-tie': {
    id: 11,
    label: 'Bow tie',
    parameters: sized,
    directions: ['From left and right', 'From top and bottom'],
    animate: ({ p, w, h, direction }) => [w * p * (1 + direction), h * p * (2 - direction), direction],
  },
  circle: {
    id: 12,
    label: 'Circle',
    parameters: ['x', 'y', 'radius'],
    animate: ({ p, w, h }) => [w / 2, h / 2, halfDiagonal(w, h) * p],
  },
  'cross-fade': { id: 13, label: 'Cross fade', parameters: [], animate: () => [] },
  diagonal: {
    id: 14,
    label: 'Diagonal',
    parameters: sized,
    directions: ['From upper right', 'From upper left', 'From lower right', 'From lower left'],
    animate: doubled,
  },
  diamond: { id: 15, label: 'Diamond', parameters: centred, animate: (stage) => growing(stage, 2) },
  'fade-to-color': {
    id: 16,
    label: 'Fade through a colour',
    parameters: ['red', 'green', 'blue', 'weight'],
    animate: ({ p }) => [0, 0, 0, 1 - Math.abs(2 * p - 1)],
  },
  'filled-v': { id: 17, label: 'Filled V', parameters: sized, directions: SIDES, animate: doubled },
  flip: { id: 18, label: 'Flip', parameters: ['angle'], animate: ({ p }) => [180 * p] },
  inset: {
    id: 19,
    label: 'Inset',
    parameters: sized,
    directions: ['From lower left', 'From lower right', 'From upper left', 'From upper right'],
    animate: ({ p, w, h, direction }) => [w * p, h * p, direction],
  },
  iris: { id: 20, label: 'Iris', parameters: centred, animate: (stage) => growing(stage) },
  'page-roll': {
    id: 21,
    label: 'Page roll',
    parameters: ['radius', 'distance', 'direction'],
    directions: [...SIDES, 'From lower left', 'From lower right', 'From upper left', 'From upper right'],
    animate({ p, w, h, direction }) {
      const radius = Math.min(w, h) / 12;
      const length = direction < 2 ? w : direction < 4 ? h : (w + h) * Math.SQRT1_2;
      return [radius, (length + 2 * radius) * p, direction];
    },
  },
  rectangle: { id: 23, label: 'Rectangle', parameters: centred, animate: (stage) => growing(stage) },
  reveal: { id: 24, label: 'Reveal', parameters: ['distance', 'direction'], directions: SIDES, animate: wiped },
  slide: {
    id: 27,
    label: 'Slide',
    parameters: ['distance', 'direction'],
    directions: ['To the right', 'To the left', 'Up', 'Down'],
    animate: wiped,
  },
  split: {
    id: 29,
    label: 'Split',
    parameters: ['x', 'y', 'width', 'direction'],
    directions: ['Along a level line', 'Along an upright line'],
    animate: ({ p, w, h, direction }) => [w / 2, h / 2, (direction === 0 ? h : w) * p, direction],
  },
  star: {
    id: 30,
    label: 'Star',
    parameters: ['x', 'y', 'radius'],
    animate: ({ p, w, h }) => [w / 2, h / 2, (halfDiagonal(w, h) / STAR_INNER_RADIUS) * p * p],
  },
  wheel: { id: 31, label: 'Wheel', parameters: ['x', 'y', 'angle'], animate: ({ p, w, h }) => [w / 2, h / 2, 90 * p] },
} satisfies Record<string, Transition>;

export type TransitionName = keyof typeof table;
export const TRANSITIONS: Record<TransitionName, Transition> = table;
export const TRANSITION_NAMES = Object.keys(table) as TransitionName[];

export function transitionNameOf(type: number): TransitionName | undefined {
  return type === 0 ? 'cross-fade' : TRANSITION_NAMES.find((name) => table[name].id === type);
}

/** The effect at one moment of a transition that shows only the previous image at 0 and only the current one at 1. */
export function effectAt(
  name: TransitionName,
  progress: number,
  viewport: { width: number; height: number },
  direction = 0,
): Effect {
  const { id, animate } = TRANSITIONS[name];
  return { type: id, parameters: animate({ p: progress, w: viewport.width, h: viewport.height, direction }) };
}

function rangeOf(name: TransitionName, parameter: string): [min: number, max: number] {
  if (parameter === 'x' || parameter === 'y') return [-Infinity, Infinity];
  if (parameter === 'direction') return [0, TRANSITIONS[name].directions!.length - 1];
  if (parameter === 'angle') return [0, name === 'flip' ? 180 : 90];
  if (parameter === 'weight' || parameter === 'composition') return [0, 1];
  return [0, name === 'fade-to-color' ? 255 : Infinity];
}

/** What is wrong with an effect, or undefined. */
export function checkEffect({ type, parameters }: Effect): string | undefined {
  const name = transitionNameOf(type);
  if (!name) return `there is no transition ${type}`;
  const names = TRANSITIONS[name].parameters;
  if (parameters.length < names.length || parameters.length > 5) {
    return `${name} takes ${names.length} parameters (${names.join(', ')}), not ${parameters.length}`;
  }
  const composes = name !== 'cross-fade' && name !== 'fade-to-color';
  for (const [i, parameter] of (composes ? [...names, 'composition'] : names).entries()) {
    const [value, [min, max]] = [parameters[i] ?? 0, rangeOf(name, parameter)];
    const whole = parameter === 'direction' || parameter === 'composition';
    if (value >= min && value <= max && (whole ? Number.isInteger(value) : Number.isFinite(value))) continue;
    return `the ${parameter} of ${name} cannot be ${value}`;
  }
  return undefined;
}
