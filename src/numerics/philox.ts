import { type Complex, complex, polar } from './complex';

// native/kernels/vector/philox.h gives the same numbers.

/** The upper half of the product of two unsigned 32-bit numbers, given its lower half. */
function upperHalf(a: number, b: number, lower: number): number {
  return Math.floor((a * (b >>> 0) - (lower >>> 0)) * 2 ** -32 + 0.5) | 0;
}

/** Philox4x32-10 of Salmon, Moraes, Dror and Shaw: replaces a counter by four random words. */
export function philox(words: Int32Array, key0: number, key1: number): void {
  let c0 = words[0];
  let c1 = words[1];
  let c2 = words[2];
  let c3 = words[3];
  for (let round = 0; round < 10; round++) {
    const low0 = Math.imul(0xd2511f53, c0);
    const low1 = Math.imul(0xcd9e8d57, c2);
    const next0 = upperHalf(0xcd9e8d57, c2, low1) ^ c1 ^ key0;
    c2 = upperHalf(0xd2511f53, c0, low0) ^ c3 ^ key1;
    c0 = next0;
    c1 = low1;
    c3 = low0;
    key0 = (key0 + 0x9e3779b9) | 0;
    key1 = (key1 + 0xbb67ae85) | 0;
  }
  words[0] = c0;
  words[1] = c1;
  words[2] = c2;
  words[3] = c3;
}

const words = new Int32Array(4);

function draw(seed: number, path: number, component: number, index: number): void {
  words[0] = index;
  words[1] = component;
  words[2] = path;
  words[3] = path * 2 ** -32;
  philox(words, seed | 0, (seed * 2 ** -32) | 0);
}

function toUniform(high: number, low: number): number {
  return ((high >>> 0) * 2 ** 20 + (low >>> 12) + 0.5) * 2 ** -52;
}

/** Two numbers in (0, 1), as the parts of one. The seed and the path may be up to 2^53. */
export function uniformPair(seed: number, path: number, component: number, index: number): Complex {
  draw(seed, path, component, index);
  return complex(toUniform(words[0], words[1]), toUniform(words[2], words[3]));
}

/** The standard normal numbers of steps 2·index and 2·index + 1, by Box and Muller's method. */
export function normalPair(seed: number, path: number, component: number, index: number): Complex {
  const { re, im } = uniformPair(seed, path, component, index);
  return polar(Math.sqrt(-2 * Math.log(re)), 2 * Math.PI * im);
}

/**
 * The standard normal numbers of steps 4·index to 4·index + 3 in single precision, which takes one word for
 * a radius and one for an angle. None exceeds 6.56.
 */
export function normalQuad(
  seed: number,
  path: number,
  component: number,
  index: number,
  to: Float64Array,
  at: number,
): void {
  draw(seed, path, component, index);
  for (let i = 0; i < 4; i += 2) {
    const radius = Math.sqrt(-2 * Math.log(Math.fround((words[i] >>> 1) | 1) * 2 ** -31));
    const { re, im } = polar(
      words[i + 1] & 1 ? -radius : radius,
      Math.PI * words[i + 1] * 2 ** -32,
    );
    [to[at + i], to[at + i + 1]] = [re, im];
  }
}
