// Seeded mutations of a target's inputs, and the rule that a target must obey.
import { AsfError } from '../../core/asf/error.js';

export interface Target {
  seeds(): Uint8Array[] | Promise<Uint8Array[]>;
  /** May throw an AsfError, and nothing else. */
  run(bytes: Uint8Array): unknown;
}

type Random = (below: number) => number;

function randomFrom(seed: number): Random {
  let state = seed;
  return (below) => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const value = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((value ^ (value >>> 15)) >>> 0) % Math.max(1, below);
  };
}

const EDGES = [0n, 1n, 23n, 24n, 127n, 255n, 2n ** 15n, 2n ** 16n - 1n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 64n - 1n];
const TOKENS = [...'"\'<>&,;:=%\\/\t\n\0 -', '\r\n', '-1', '1e309', '4294967296', '__proto__', 'constructor', '\uFEFF'];

const spliced = (bytes: Buffer, at: number, removed: number, added: Uint8Array) =>
  Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);

function repeated(piece: Uint8Array, times: number) {
  return piece.length > 0 ? Buffer.alloc(piece.length * times, piece) : piece;
}

const MUTATIONS: ((bytes: Buffer, at: number, random: Random, other: Uint8Array) => Buffer)[] = [
  (bytes, at, random) => spliced(bytes, at, 1, Uint8Array.of(bytes[at] ^ (1 << random(8)))),
  (bytes, at, random) => spliced(bytes, at, 1, Uint8Array.of(random(256))),
  (bytes, at, random) => {
    const width = 1 << random(4);
    const edge = new Uint8Array(BigUint64Array.of(EDGES[random(EDGES.length)]).buffer, 0, width);
    return spliced(bytes, at, width, random(4) === 0 ? edge.reverse() : edge);
  },
  (bytes, at, random) => spliced(bytes, at, random(2), Buffer.from(TOKENS[random(TOKENS.length)])),
  (bytes, at, random) => spliced(bytes, at, 1 + random(64), new Uint8Array()),
  (bytes, at, random, other) => {
    const from = random(other.length);
    const piece = other.subarray(from, from + random(200));
    return spliced(bytes, at, random(2) * piece.length, piece);
  },
  // Long repeats find deep nesting and patterns that backtrack.
  (bytes, at, random) => spliced(bytes, at, 0, repeated(bytes.subarray(at, at + 1 + random(16)), 1 << random(14))),
  (bytes, at) => bytes.subarray(0, at),
];

export function* mutations(seeds: Uint8Array[], seed: number): Generator<Uint8Array> {
  const random = randomFrom(seed);
  for (;;) {
    let bytes: Buffer = Buffer.from(seeds[random(seeds.length)]);
    for (let steps = 1 + random(1 << random(4)); steps > 0; steps--) {
      // Headers come first and hold most of the structure.
      const at = random(random(2) === 0 ? bytes.length : Math.min(bytes.length, 2048));
      bytes = MUTATIONS[random(MUTATIONS.length)](bytes, at, random, seeds[random(seeds.length)]);
    }
    yield new Uint8Array(bytes);
  }
}

/** True when the input was accepted. */
export async function attempt(target: Target, bytes: Uint8Array) {
  try {
    await target.run(bytes);
    return true;
  } catch (error) {
    if (error instanceof AsfError) return false;
    throw error;
  }
}
