import {
  fractionalDifference as difference,
  fractionalGradient,
  inverseFractionalDifference as inverse,
  optimizedRiemannLiouville,
} from '../../src';
import { failure } from '../support/errors';
import { expectSameBits, maxAbs, maxDifference, noise } from '../support/numbers';
import { onEachTarget } from '../support/targets';

const LENGTH = 4000;
let level = 100;
const walk = noise(LENGTH).map((u) => (level += u));

function weightsOf(d, { window = LENGTH, threshold = 0 }) {
  const weights = [1];
  for (let k = 1; k < window; k++) {
    const next = (weights[k - 1] * (k - 1 - d)) / k;
    if (Math.abs(next) < threshold) break;
    weights.push(next);
  }
  return weights;
}

const WINDOWS = [
  {},
  { window: 1 },
  { window: 10 },
  { window: 97 },
  { window: 300 },
  { window: 1500 },
  { threshold: 1e-4 },
  { threshold: 0.05 },
];

onEachTarget(() => {
  test.each([0.4, 1, 1.7, 2, -0.5, -1, -1.5])(
    'd = %d is the direct sum, with every kind of window',
    (d) => {
      for (const options of WINDOWS) {
        const [weights, result] = [weightsOf(d, options), difference(walk, d, options)];
        expect(result).toHaveLength(LENGTH);
        for (const n of [0, 1, 9, 10, 299, 300, 1499, 1500, 1501, 3999]) {
          const terms = weights.slice(0, n + 1).map((w, k) => w * walk[n - k]);
          expect(Math.abs(result[n] - terms.reduce((a, b) => a + b))).toBeLessThanOrEqual(
            1e-12 * terms.reduce((a, b) => a + Math.abs(b), 0),
          );
        }
      }
    },
  );

  test.each([0, 0.4, 0.95, 1, -0.5, -1])(
    'the inverse for d = %d gives the series again, and continues it',
    (d) => {
      for (const options of WINDOWS) {
        const differences = difference(walk, d, options);
        expect(maxDifference(inverse(differences, d, options), walk)).toBeLessThan(
          1e-10 * maxAbs(walk),
        );
        for (const known of [0, 5, 3990]) {
          const rest = inverse(differences.subarray(known), d, {
            ...options,
            history: walk.subarray(0, known),
          });
          expect(maxDifference(rest, walk.subarray(known))).toBeLessThan(1e-10 * maxAbs(walk));
        }
      }
    },
  );

  test.each([8, 200, 600, undefined])(
    'many series along an axis, with a window of %p',
    (window) => {
      const [options, data] = [{ window, axis: 1 }, noise(2 * 1400 * 3)];
      const column = (values) =>
        Float64Array.from(
          { length: values.length / 6 },
          (_, n) => values[values.length / 2 + 3 * n + 2],
        );
      const many = difference({ data, shape: [2, 1400, 3] }, 0.6, options);
      expectSameBits(column(many.data), difference(column(data), 0.6, { window }));
      const part = (values, from, to) => ({
        data: values.filter((_, i) => i % 4200 >= 3 * from && i % 4200 < 3 * to),
        shape: [2, to - from, 3],
      });
      const rest = inverse(part(many.data, 500, 1400), 0.6, {
        ...options,
        history: part(data, 0, 500),
      });
      expect(maxDifference(rest.data, part(data, 500, 1400).data)).toBeLessThan(1e-12);
    },
  );

  test('the gradient of an image is the derivative of each row and each column', () => {
    const [rows, columns] = [70, 45];
    const data = noise(rows * columns);
    const { x, y, magnitude } = fractionalGradient({ data, shape: [rows, columns] }, 0.5, {
      step: [2, 0.5],
    });
    const column = (values) => values.filter((_, i) => i % columns === 41);
    expectSameBits(
      x.data.subarray(columns, 2 * columns),
      optimizedRiemannLiouville(0.5, data.subarray(columns, 2 * columns), 0.5),
    );
    expectSameBits(column(y.data), optimizedRiemannLiouville(2, column(data), 0.5));
    expect(
      maxDifference(
        magnitude.data,
        x.data.map((value, i) => Math.hypot(value, y.data[i])),
      ),
    ).toBeLessThan(1e-15 * maxAbs(magnitude.data));
    expect(
      [
        ...fractionalGradient([[[3e200]], [[0]]], 1, { definition: 'GL', step: [1, 0.75] })
          .magnitude.data,
      ].map((value) => Math.round(value / 1e200)),
    ).toEqual([5, 0]);
  });
});

test('an order above 1 inverts where that is stable', () => {
  expect(maxDifference(inverse(difference(walk, 1.5), 1.5), walk)).toBeLessThan(1e-7);
  expect(
    maxDifference(inverse(difference(walk, 1.5, { window: 1000 }), 1.5, { window: 1000 }), walk),
  ).toBeLessThan(1e-7);
});

test.each([
  [() => inverse(walk, 1.5, { window: 10 }), 'OUT_OF_DOMAIN', 'unstable'],
  [() => inverse(walk, -3, { window: 3 }), 'OUT_OF_DOMAIN', 'unstable'],
  [() => difference(walk, 11), 'INVALID_VALUE', 'for d'],
  [() => difference(walk, 0.5, { window: 0 }), 'INVALID_VALUE', 'options.window'],
  [() => difference(walk, 0.5, { window: 5, threshold: 0.1 }), 'INVALID_VALUE', 'both'],
  [() => difference([1, NaN], 0.5), 'NON_FINITE', 'series[1]'],
  [() => difference(Math.sin, 0.5), 'INVALID_TYPE', 'for series'],
  [() => inverse([1], 0.5, { history: [1, NaN] }), 'NON_FINITE', 'options.history[1]'],
  [() => inverse([1], 0.5, { history: [[1]] }), 'INVALID_SHAPE', 'options.history'],
  [() => fractionalGradient([1, 2], 0.5), 'INVALID_TYPE', 'for image'],
  [() => fractionalGradient([[1, NaN]], 0.5), 'NON_FINITE', 'image[0][1]'],
  [() => fractionalGradient([[1]], 0.5, { step: 0 }), 'INVALID_VALUE', 'options.step'],
])('bad input %#', (attempt, kind, message) => expect(attempt).toThrow(failure(kind, message)));
