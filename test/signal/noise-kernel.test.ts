import { fractionalBrownianMotion, noiseIncrements, solveFractionalSdeAsync } from '../../src';
import { settings } from '../../src/core/settings';
import { normalPair } from '../../src/numerics/philox';
import { expectSameBits, maxAbs, maxDifference } from '../support/numbers';
import { onEachCpuTarget, onEachInstructionSet } from '../support/targets';

const NOISES = [
  { type: 'brownian' },
  { type: 'ornstein_uhlenbeck', rate: 3 },
  { type: 'fbm', hurst: 0.2 },
  { type: 'fbm', hurst: 0.9 },
  { type: 'levy', stability: 2 },
  { type: 'levy', stability: 1.5, skewness: -1 },
  { type: 'levy', stability: 1, skewness: 1 },
  { type: 'levy', stability: 0.1, skewness: 0.5 },
];

/** Both halves of the seed and of the path count. */
const FAR = { seed: 2 ** 52 + 12345, firstPath: 2 ** 32 - 1 };

/** Unit steps of fractional Gaussian noise, with both transforms written out as sums. */
function embeddedNoise(hurst, steps, { seed, firstPath }) {
  const length = 2 * 2 ** Math.ceil(Math.log2(steps));
  const angle = (j, k) => (2 * Math.PI * ((j * k) % length)) / length;
  const sum = (term) => Array.from({ length }, (_, k) => term(k)).reduce((a, b) => a + b);
  const power = (lag) => Math.abs(lag) ** (2 * hurst);
  const row = Array.from({ length }, (_, k) => {
    const lag = Math.min(k, length - k);
    return (power(lag + 1) + power(lag - 1)) / 2 - power(lag);
  });
  const weighted = row.map((_, k) => {
    const { re, im } = normalPair(seed, firstPath, 0, k >> 1);
    return Math.sqrt(sum((j) => row[j] * Math.cos(angle(j, k))) / length) * (k % 2 ? im : re);
  });
  return Array.from({ length: steps }, (_, n) =>
    sum((k) => weighted[k] * (Math.cos(angle(n, k)) + Math.sin(angle(n, k)))),
  );
}

const EMBEDDED = [1, 2, 3, 8, 13, 32, 33, 100].map((steps) => [
  steps,
  embeddedNoise(0.7, steps, FAR),
]);

onEachCpuTarget(() => {
  test.each(EMBEDDED)('fBm of %d steps is its circulant embedding', (steps, expected) => {
    const options = { ...FAR, steps, tEnd: steps };
    const increments = noiseIncrements({ ...options, noise: { type: 'fbm', hurst: 0.7 } });
    expect(maxDifference(increments.data, expected)).toBeLessThan(1e-10);
    let sum = 0;
    const { data } = fractionalBrownianMotion({ ...options, hurst: 0.7 });
    expectSameBits(data, Float64Array.of(0, ...increments.data.map((value) => (sum += value))));
  });
});

describe.each(NOISES)('%j', (noise) => {
  // Around the lanes, the strips and the leaves of the FFT.
  const draws = [1, 7, 64, 257, 513, 1025, 8193].map((steps) => ({
    ...FAR,
    noise,
    steps,
    paths: 2,
    noises: steps === 7 || steps === 513 ? 3 : 1,
    tEnd: 2,
  }));
  const inJs = draws.map((options) => noiseIncrements({ ...options, backend: 'js' }).data);

  onEachInstructionSet(() => {
    test('the native increments are those of JS', () => {
      draws.forEach((options, i) => {
        const [{ data }, expected] = [noiseIncrements(options), inJs[i]];
        // Very heavy tails span many orders of magnitude, so each value is held to its own size.
        const largest = maxAbs(expected);
        const errors = data.map(
          (value, n) => (value - expected[n]) / (noise.stability < 1 ? expected[n] : largest),
        );
        expect(maxAbs(errors)).toBeLessThan(1e-12);
      });
    });

    test('threads and parts leave every bit as it is', () => {
      const options = { noise, steps: 700, noises: 2, seed: 3 };
      settings().threads = 1;
      const whole = noiseIncrements({ ...options, paths: 60 }).data;
      settings().threads = 3;
      const part = noiseIncrements({ ...options, paths: 53, firstPath: 7 }).data;
      expectSameBits(part, whole.subarray(7 * 1400));
    });
  });
});

test('a solver that draws fBm can be aborted', async () => {
  const controller = new AbortController();
  const problem = { alpha: 0.8, drift: '-x', diffusion: 1, x0: 0, tSpan: [0, 1], steps: 2048 };
  const solving = solveFractionalSdeAsync(
    { ...problem, paths: 1e6, noise: { type: 'fbm', hurst: 0.7 } },
    { signal: controller.signal, onProgress: () => controller.abort() },
  );
  await expect(solving).rejects.toMatchObject({ name: 'AbortError' });
});
