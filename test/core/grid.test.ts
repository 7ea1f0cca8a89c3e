// The Grünwald–Letnikov derivative takes even grids only.

import { optimizedGrunwaldLetnikov as gl } from '../../src';
import { failure } from '../support/errors';
import { expectSameBits, linspace, maxAbs, maxDifference, noise } from '../support/numbers';

const count = 5000;
const f = noise(count);
const grid = (point) => Array.from({ length: count }, (_, i) => point(i));

function expectStep(x, step, tolerance) {
  const expected = gl(step, f, 0.5);
  expect(maxDifference(gl(x, f, 0.5), expected)).toBeLessThanOrEqual(tolerance * maxAbs(expected));
}

describe('grids that are even up to rounding', () => {
  test('epoch milliseconds', () => {
    expectSameBits(
      gl(
        grid((i) => 1.7e12 + 20 * i),
        f,
        0.5,
      ),
      gl(20, f, 0.5),
    );
    expectStep(
      grid((i) => 1.7e12 + 0.1 * i),
      0.1,
      1e-6,
    );
  });

  test('epoch nanoseconds, as bigints', () => {
    expectStep(
      BigInt64Array.from(grid((i) => 1700000000000000001n + 1000000n * BigInt(i))),
      1e6,
      1e-7,
    );
  });

  test('float32, in its own array or widened', () => {
    for (const [start, end] of [
      [0, 1],
      [-2, 2],
      [100, 110],
    ]) {
      const single = Float32Array.from(linspace(start, end, count));
      expectStep(single, (end - start) / (count - 1), 1e-15);
      expectStep([...single], (end - start) / (count - 1), 1e-15);
    }
  });

  test('a function is sampled where the float32 points were meant to be', () => {
    const exact = linspace(0, 1, count);
    const result = gl(Float32Array.from(exact), Math.sin, 0.5);
    expect(maxDifference(result, gl(exact, Math.sin, 0.5))).toBeLessThan(1e-13);
  });

  test('steps added up one by one', () => {
    const points = new Float64Array(2e6);
    for (let i = 1; i < points.length; i++) points[i] = points[i - 1] + 0.1;
    expect(gl(points, points, 1).at(-1)).toBeCloseTo(1, 8);
  });

  test('printed decimals', () => {
    expectStep(
      grid((i) => Number((i / 3).toFixed(7))),
      1 / 3,
      1e-10,
    );
  });
});

describe('grids that are not', () => {
  test.each([
    ['a missing sample', (i) => (i < 700 ? i : i + 1), 'x[700] − x[699] is 2'],
    ['a missing epoch millisecond', (i) => 1.7e12 + (i < 9 ? i : i + 1), 'x[9] − x[8] is 2'],
    ['one point off by a thousandth', (i) => (i === 4000 ? i + 1e-3 : i), /x\[400[01]\]/],
    ['jitter in whole numbers', (i) => 1e7 + 1000 * i + (i === 5 ? 1 : 0), /x\[[56]\]/],
    ['a slow drift', (i) => i + 1e-11 * i * i, 'evenly spaced'],
  ])('%s', (_, point, message) => {
    expect(() => gl(grid(point), f, 0.5)).toThrow(failure('UNEVEN_GRID', message));
  });

  test('a missing sample in a float32 grid too coarse to show its steps', () => {
    const x = Float32Array.from(grid((i) => 2 ** 23 + 2 * (i < 700 ? i : i + 1)));
    expect(() => gl(x, f, 0.5)).toThrow(failure('UNEVEN_GRID', 'x[700]'));
  });

  test.each([
    [[0, 1, 1, 3], 'INVALID_GRID', 'above x[1] = 1 for x[2], received 1'],
    [[3, 2, 1, 0], 'INVALID_GRID', 'for x[1], received 2'],
    [[0, 0, 0, 0], 'INVALID_GRID', 'for x[1]'],
    [[0, 1, NaN, 3], 'NON_FINITE', 'x[2], received NaN'],
    [[0, 1, 2, Infinity], 'NON_FINITE', 'x[3]'],
    [[-1.5e308, -5e307, 5e307, 1.5e308], 'OVERFLOW', 'span of x'],
    [[0, 1, '2', 3], 'INVALID_TYPE', 'x[2], received "2"'],
    [[0, 1, 2], 'INVALID_SHAPE', 'x has 3 and f has 4'],
    [[0], 'TOO_SHORT', 'at least 2 points for x'],
    [[[0, 1, 2, 3]], 'INVALID_TYPE', 'one-dimensional'],
    [0, 'INVALID_GRID', 'step for x, received 0'],
    [-1, 'INVALID_GRID', 'step for x'],
    [NaN, 'INVALID_GRID', 'step for x'],
    [Infinity, 'INVALID_GRID', 'step for x'],
    ['0.1', 'INVALID_TYPE', 'for x, received "0.1"'],
    [undefined, 'INVALID_TYPE', 'for x, received undefined'],
  ])('%j', (x, kind, message) => {
    expect(() => gl(x, [1, 2, 3, 4], 0.5)).toThrow(failure(kind, message));
  });
});
