import { fractionalBrownianMotion, noiseIncrements } from '../../src';
import { philox } from '../../src/numerics/philox';
import { failure } from '../support/errors';
import { expectSameBits } from '../support/numbers';
import { onEachTarget } from '../support/targets';

// From tests/kat_vectors of Random123: the counter, the key and the result.
test.each([
  '00000000 00000000 00000000 00000000 00000000 00000000 6627e8d5 e169c58d bc57ac4c 9b00dbd8',
  'ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 408f276d 41c83b0e a20bc7c6 6d5451fd',
  '243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 d16cfe09 94fdcceb 5001e420 24126ea1',
])('Philox gives %s', (line) => {
  const all = Int32Array.from(line.split(' '), (word) => parseInt(word, 16));
  const words = all.slice(0, 4);
  philox(words, all[4], all[5]);
  expect([...words]).toEqual([...all.subarray(6)]);
});

/** Holds the mean of f over the paths to a value, within four standard errors. */
function expectMean({ data, shape: [paths] }, f, expected) {
  const size = data.length / paths;
  const values = Array.from({ length: paths }, (_, i) =>
    f(data.subarray(i * size, (i + 1) * size)),
  );
  const mean = values.reduce((a, b) => a + b) / paths;
  const error = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0)) / paths;
  expect(Math.abs(mean - expected)).toBeLessThan(4 * error);
  return error;
}

const total = (values) => values.reduce((a, b) => a + b);

onEachTarget(() => {
  test('fBm has the right correlation at each size in turn', () => {
    for (const steps of [1000, 100, 1000]) {
      const paths = fractionalBrownianMotion({
        hurst: 0.8,
        steps,
        paths: 2e5 / steps,
        tEnd: steps,
        seed: steps,
      });
      const lagOne = (x) =>
        total(x.subarray(2).map((value, n) => (value - x[n + 1]) * (x[n + 1] - x[n]))) /
        (steps - 1);
      expect(paths.shape).toEqual([2e5 / steps, steps + 1]);
      expect(expectMean(paths, lagOne, 0.5157)).toBeLessThan(0.01);
    }
  });

  test.each([0.05, 0.5, 0.95])('fBm with H = %d has its covariance', (hurst) => {
    const paths = fractionalBrownianMotion({ hurst, steps: 6, paths: 6000, tEnd: 3, seed: 1 });
    for (const [s, t] of [
      [0.5, 0.5],
      [1, 3],
      [3, 3],
    ]) {
      expectMean(
        paths,
        (x) => x[0] + x[2 * s] * x[2 * t],
        (s ** (2 * hurst) + t ** (2 * hurst) - (t - s) ** (2 * hurst)) / 2,
      );
    }
  });
});

test.each([
  [2, 0],
  [1.5, 0],
  [1.5, 0.8],
  [1, 0],
  [1, -0.6],
  [0.6, 1],
])(
  'a Lévy process of stability %d and skewness %d has its characteristic function',
  (a, skewness) => {
    const increments = noiseIncrements({
      noise: { type: 'levy', stability: a, skewness },
      steps: 3,
      paths: 30000,
      tEnd: 0.5,
      seed: 2,
    });
    for (const k of [0.4, 2]) {
      const size = 0.5 * k ** a;
      const phase =
        size * skewness * (a === 1 ? (-2 / Math.PI) * Math.log(k) : Math.tan((Math.PI * a) / 2));
      for (const f of [Math.cos, Math.sin])
        expectMean(increments, (x) => f(k * total(x)), Math.exp(-size) * f(phase));
    }
  },
);

test('Ornstein–Uhlenbeck increments are exact over long steps', () => {
  const increments = noiseIncrements({
    noise: { type: 'ornstein_uhlenbeck', rate: 2 },
    steps: 3,
    paths: 40000,
    tEnd: 1.5,
    seed: 3,
  });
  expectMean(increments, (x) => total(x) ** 2, -Math.expm1(-6) / 4);
  expectMean(increments, (x) => x[0] * total(x), (-Math.expm1(-2) / 4) * Math.exp(-2));
});

test('Brownian increments are normal and independent', () => {
  const increments = noiseIncrements({ steps: 3, noises: 2, paths: 40000, tEnd: 3, seed: 4 });
  for (const [f, expected] of [
    [(x) => x[0] ** 2, 1],
    [(x) => x[2] ** 4, 3],
    [(x) => x[0] * x[1], 0],
    [(x) => x[0] * x[2], 0],
    [(x) => (x[3] * x[5]) ** 2, 1],
  ])
    expectMean(increments, f, expected);
});

test('paths can be drawn in parts', () => {
  const options = { noise: { type: 'fbm', hurst: 0.3 }, steps: 50, noises: 2, seed: 5 };
  expectSameBits(
    noiseIncrements({ ...options, firstPath: 7 }).data,
    noiseIncrements({ ...options, paths: 8 }).data.subarray(700),
  );
});

test.each([
  [{ hurst: 1 }, 'INVALID_VALUE', 'hurst'],
  [{ tEnd: 0 }, 'INVALID_VALUE', 'tEnd'],
  [{ steps: 2 ** 24 + 1 }, 'TOO_LARGE', 'steps'],
  [{ paths: 2 ** 28 }, 'TOO_LARGE', 'the noise'],
])('fBm refuses %j', (change, kind, message) => {
  expect(() => fractionalBrownianMotion({ hurst: 0.5, steps: 10, ...change })).toThrow(
    failure(kind, message),
  );
});
