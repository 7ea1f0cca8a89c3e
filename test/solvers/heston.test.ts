import { erf } from 'mathjs/number';

import {
  mittagLeffler,
  simulateRoughHeston,
  simulateRoughHestonAsync,
  solveFractionalOde,
} from '../../src';
import { settings } from '../../src/core/settings';
import exactLaws from '../fixtures/heston.json';
import { failure } from '../support/errors';
import { expectClose, expectSameBits, maxAbs, maxDifference } from '../support/numbers';
import { onEachCpuTarget, onEachInstructionSet, onTheGpu } from '../support/targets';

// Looking up a global is slow inside jest, and these are called for each path.
const { exp, expm1, sqrt, SQRT2 } = Math;

const ROUGH = {
  alpha: 0.6,
  v0: 0.02,
  theta: 0.02 / 0.3,
  lambda: 0.3,
  nu: 0.3,
  rho: -0.7,
  tEnd: 1,
  steps: 100,
  seed: 1,
};

/** f of the final log price and integrated variance of each path. */
function ofFinal({ final: { data, shape } }, f) {
  return new Float64Array(shape[0]).map((_, i) => f(data[2 * i], data[2 * i + 1]));
}

function meanAndError(values) {
  let [sum, squares] = [0, 0];
  for (const value of values) sum += value;
  const mean = sum / values.length;
  for (const value of values) squares += (value - mean) ** 2;
  return { mean, error: sqrt(squares) / values.length };
}

function expectMean(solution, f, expected) {
  const { mean, error } = meanAndError(ofFinal(solution, f));
  expect(Math.abs(mean - expected)).toBeLessThan(4 * error);
}

/** θ·t + (v0 − θ)·t·E_{α,2}(−λ·t^α) */
function meanIntegratedVariance({ alpha, v0, theta, lambda, tEnd }) {
  return tEnd * (theta + (v0 - theta) * mittagLeffler(-lambda * tEnd ** alpha, alpha, 2));
}

/** E exp(w·x1 − s·x2), by the fractional Riccati equation. */
function riccatiTransform({ alpha, v0, theta, lambda, nu, rho, tEnd }, w, s) {
  const rhs = (_, [psi]) => {
    const f = (w * w - w) / 2 - s + (rho * nu * w - lambda) * psi + (nu * psi) ** 2 / 2;
    return [f, lambda * theta * psi + v0 * f];
  };
  const { y } = solveFractionalOde({ alpha: [alpha, 1], rhs, y0: [0, 0], tSpan: [0, tEnd] });
  return exp(y.data.at(-1));
}

/** The same for α = 1, in Heston's closed form. */
function classicalTransform({ v0, theta, lambda, nu, rho, tEnd }, w, s) {
  const b = lambda - rho * nu * w;
  const d = sqrt(b * b - nu * nu * (w * w - w - 2 * s));
  const [g, decay] = [(b - d) / (b + d), exp(-d * tEnd)];
  const ofLevel = (b - d) * tEnd - 2 * Math.log((1 - g * decay) / (1 - g));
  const ofStart = ((b - d) * (1 - decay)) / (1 - g * decay);
  return exp((lambda * theta * ofLevel + v0 * ofStart) / (nu * nu));
}

const normalCdf = (x) => (1 + erf(x / SQRT2)) / 2;

function blackCall(logForward, logStrike, variance) {
  const d = (logForward - logStrike + variance / 2) / sqrt(variance);
  return exp(logForward) * normalCdf(d) - exp(logStrike) * normalCdf(d - sqrt(variance));
}

/** In points, for one year. */
function impliedVolatility(price, logStrike) {
  let [low, high] = [0.01, 1];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (blackCall(0, logStrike, middle ** 2) > price) high = middle;
    else low = middle;
  }
  return 100 * low;
}

/** The values less their regression on controls of mean 0, which are taken out one by one. */
function withControls(values, [control, ...others]) {
  if (control === undefined) return values;
  const { mean } = meanAndError(control);
  const covariance = (a) => a.reduce((sum, value, i) => sum + value * (control[i] - mean), 0);
  const without = (a) => {
    const slope = covariance(a) / covariance(control);
    return a.map((value, i) => value - slope * control[i]);
  };
  return withControls(without(values), others.map(without));
}

test('100 steps give the smile of the Riccati equation to 0.05 volatility points', () => {
  // The variance does not depend on rho, and at rho = 1 the log price reveals Z = ∫ √V dW. Given
  // those two the price is lognormal, and exp(s·Z − s²·U/2) has the mean 1.
  const { rho } = ROUGH;
  const solution = simulateRoughHeston({ ...ROUGH, rho: 1, paths: 2 ** 16, backend: 'native' });
  const exponent = (s, x, u) => s * (x + u / 2) - (s * s * u) / 2;
  const controls = [-2, rho, 2, 6].map((s) =>
    ofFinal(solution, (x, u) => expm1(exponent(s, x, u))),
  );
  for (const [logStrike, expected] of [
    [-0.2, 0.196274],
    [0, 0.056832],
    [0.2, 0.001745],
  ]) {
    const calls = ofFinal(solution, (x, u) =>
      blackCall(exponent(rho, x, u), logStrike, (1 - rho * rho) * u),
    );
    const { mean, error } = meanAndError(withControls(calls, controls));
    const volatility = impliedVolatility(mean, logStrike);
    expect(impliedVolatility(mean + error, logStrike) - volatility).toBeLessThan(0.015);
    expect(Math.abs(volatility - impliedVolatility(expected, logStrike))).toBeLessThan(0.05);
  }
});

const CLASSICAL = { alpha: 1, v0: 0.09, theta: 0.04, lambda: 2, nu: 0.9, tEnd: 0.5 };

test.each([
  {},
  CLASSICAL,
  { alpha: 0.3 },
  { v0: 0 },
  { theta: 0 },
  { lambda: 0 },
  { rho: 1 },
  { rho: -1 },
  { nu: 3, steps: 400 },
  { lambda: 1e6, nu: 1e5 },
])('the law is that of the model, and the price a martingale, with %j', (change) => {
  const problem = { ...ROUGH, ...change };
  const solution = simulateRoughHeston({ ...problem, paths: 30000, backend: 'native' });
  const transform = problem.alpha === 1 ? classicalTransform : riccatiTransform;
  expectMean(solution, exp, 1);
  expectMean(solution, (_, u) => u, meanIntegratedVariance(problem));
  for (const [w, s] of [
    [0, 30],
    [4, 30],
    [-2, 10],
  ])
    expectMean(solution, (x, u) => exp(w * x - s * u), transform(problem, w, s));
});

onEachCpuTarget(() => {
  test.each(exactLaws)(
    '$problem.steps long steps have the exact law of the scheme',
    ({ problem, values }) => {
      const solution = simulateRoughHeston({ ...problem, paths: 10000, seed: 2 });
      for (const [w, s, expected] of values)
        expectMean(solution, (x, u) => exp(w * x - s * u), expected);
    },
  );

  test('without nu the variance is the closed form, to first order in the step', () => {
    const problem = { ...ROUGH, lambda: 2, nu: 0, paths: 3 };
    const errors = [500, 1000].map((steps) => {
      const { mean, variance } = simulateRoughHeston({ ...problem, steps });
      expect(sqrt(variance.data.at(-1))).toBeLessThan(4 * Number.EPSILON * mean.data.at(-1));
      return mean.data.at(-1) / meanIntegratedVariance(problem) - 1;
    });
    expect(Math.abs(errors[1])).toBeLessThan(2e-4);
    expectClose(errors[0] / errors[1], 2, 0.05);
  });

  test.each([0, 3, 1e12])('without nu a variance at theta stays there, for lambda %d', (lambda) => {
    const problem = { ...ROUGH, v0: 0.04, theta: 0.04, lambda, nu: 0, steps: 5, paths: 2000 };
    const solution = simulateRoughHeston(problem);
    expectClose(solution.mean.data.at(-1), 0.04, 1e-13);
    expectMean(solution, (x) => x, -0.02);
    expectMean(solution, (x) => (x + 0.02) ** 2, 0.04);
  });

  test.each([0, 0.3])('with no variance and no inflow nothing moves, for nu %d', (nu) => {
    const { final } = simulateRoughHeston({ ...ROUGH, v0: 0, theta: 0, nu, paths: 3 });
    expect(maxAbs(final.data)).toBe(0);
  });

  test.each([0.3, 50, 1e100])('the integrated variance never decreases, for nu %d', (nu) => {
    const { data } = simulateRoughHeston({ ...ROUGH, nu, paths: 40, keepPaths: true }).paths;
    expect(data.every(Number.isFinite)).toBe(true);
    expect(data.every((u, i) => i % 2 === 0 || i % 202 === 1 || u >= data[i - 2])).toBe(true);
  });

  test('the statistics, samples and quantiles are those of the paths', () => {
    const problem = { ...ROUGH, steps: 9, paths: 71, keepPaths: true };
    const { t, mean, variance, final, paths, failed } = simulateRoughHeston(problem);
    const thin = simulateRoughHeston({ ...problem, every: 4, quantiles: [0.5] });
    expect([paths.shape, thin.paths.shape, final.shape, failed]).toEqual([
      [71, 10, 2],
      [71, 4, 2],
      [71, 2],
      { paths: [], times: [] },
    ]);
    const column = ({ data }, at) => data.filter((_, i) => i % (data.length / 71) === at);
    for (let at = 0; at < 20; at++) {
      const expected = meanAndError(column(paths, at));
      expectClose(mean.data[at], expected.mean, 1e-12);
      expectClose(variance.data[at], (expected.error * 71) ** 2 / 70, 1e-12);
    }
    [0, 4, 8, 9].forEach((n, i) => {
      expect(thin.sampleTimes[i]).toBe(t[n]);
      expectSameBits(column(thin.paths, 2 * i + 1), column(paths, 2 * n + 1));
      expect(thin.quantiles.data[2 * i]).toBe(column(paths, 2 * n).sort()[35]);
    });
    expectSameBits(column(final, 0), column(paths, 18));
  });

  test('threads, parts and the async form leave every bit as it is', async () => {
    const problem = { ...ROUGH, steps: 70, paths: 200 };
    settings().threads = 1;
    const whole = simulateRoughHeston(problem);
    settings().threads = 3;
    const again = await simulateRoughHestonAsync(problem);
    for (const name of ['final', 'mean', 'variance'])
      expectSameBits(again[name].data, whole[name].data);
    const part = simulateRoughHeston({ ...problem, firstPath: 163, paths: 37 });
    expectSameBits(part.final.data, whole.final.data.subarray(2 * 163));
  });

  test('a run reports its progress and can be aborted', async () => {
    const controller = new AbortController();
    const onProgress = jest.fn(() => controller.abort());
    const paths = settings().backend === 'js' ? 1e4 : 1e6;
    await expect(
      simulateRoughHestonAsync({ ...ROUGH, paths }, { signal: controller.signal, onProgress }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect(onProgress).toHaveBeenCalledTimes(1);
  });

  test('a variance beyond float64 is an error', () => {
    expect(() => simulateRoughHeston({ ...ROUGH, v0: 1e308, tEnd: 1e3 })).toThrow(
      failure('OVERFLOW', 'The variance overflows'),
    );
  });
});

describe.each([{ steps: 1 }, { steps: 33 }, { steps: 700 }, { ...CLASSICAL, steps: 200 }])(
  '%j',
  (change) => {
    const far = { seed: 2 ** 52 + 5, firstPath: 2 ** 32 - 9, paths: 35, keepPaths: true };
    const problem = { ...ROUGH, ...change, ...far };
    const expected = simulateRoughHeston({ ...problem, backend: 'js' }).paths.data;
    onEachInstructionSet(() => {
      test('the native paths are those of JS', () => {
        expect(maxDifference(simulateRoughHeston(problem).paths.data, expected)).toBeLessThan(
          1e-10,
        );
      });
    });
  },
);

test('steps too long for a martingale are refused, with the least number that will do', () => {
  const problem = { ...ROUGH, alpha: 1, lambda: 1, nu: 5.5, rho: 1, steps: 4 };
  expect(() => simulateRoughHeston(problem)).toThrow(failure('INVALID_VALUE', 'at least 5 steps'));
  expect(simulateRoughHeston({ ...problem, steps: 5 }).t).toHaveLength(6);
});

test('a seed is drawn and returned', () => {
  const { seed, final } = simulateRoughHeston({ ...ROUGH, seed: undefined, backend: 'native' });
  expectSameBits(simulateRoughHeston({ ...ROUGH, seed, backend: 'native' }).final.data, final.data);
});

test.each([
  [{ alpha: 1.1 }, 'INVALID_ORDER', 'alpha'],
  [{ alpha: 0 }, 'INVALID_ORDER', 'alpha'],
  [{ v0: -1e-9 }, 'INVALID_VALUE', 'v0'],
  [{ theta: NaN }, 'INVALID_VALUE', 'theta'],
  [{ lambda: -1 }, 'INVALID_VALUE', 'lambda'],
  [{ nu: undefined }, 'INVALID_TYPE', 'nu'],
  [{ rho: 1.01 }, 'INVALID_VALUE', 'rho'],
  [{ rho: 0.5, nu: 1e9 }, 'INVALID_VALUE', 'Lower rho or nu'],
  [{ tEnd: 0 }, 'INVALID_VALUE', 'tEnd'],
  [{ steps: 0.5 }, 'INVALID_VALUE', 'steps'],
  [{ quantiles: [2] }, 'INVALID_VALUE', 'quantiles'],
  [{ kappa: 1 }, 'UNKNOWN_OPTION', 'kappa'],
  [{ paths: 2 ** 28 }, 'TOO_LARGE', 'the final values'],
  [{ steps: 2 ** 26 }, 'TOO_LARGE', 'the means and variances'],
  [{ paths: 2 ** 24, keepPaths: true }, 'TOO_LARGE', 'the paths to keep'],
])('%j is refused', (change, kind, message) => {
  expect(() => simulateRoughHeston({ ...ROUGH, ...change })).toThrow(failure(kind, message));
});

onTheGpu(() => {
  test('the model is refused', () => {
    expect(() => simulateRoughHeston(ROUGH)).toThrow(failure('NOT_SUPPORTED', 'rough Heston'));
  });
});

test('observables are the sample means of the last state, which need not be kept', () => {
  const problem = {
    alpha: 0.6,
    v0: 0.02,
    theta: 0.06,
    lambda: 0.3,
    nu: 0.3,
    rho: -0.7,
    tEnd: 1,
    steps: 600,
    paths: 300,
    seed: 1,
    backend: 'js',
  };
  const { mean, variance } = simulateRoughHeston(problem);
  const { final, observables } = simulateRoughHeston({
    ...problem,
    keepFinal: false,
    observables: { scaled: 'x2 / v0' },
  });
  expect(final.shape).toEqual([0, 2]);
  expect(observables.scaled.mean).toBeCloseTo(mean.data.at(-1) / 0.02, 12);
  expect(observables.scaled.standardError).toBeCloseTo(
    Math.sqrt(variance.data.at(-1) / 300) / 0.02,
    12,
  );
});
