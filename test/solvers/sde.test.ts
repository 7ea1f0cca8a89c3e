import { gamma } from 'mathjs/number';

import {
  BackendManager,
  mittagLeffler,
  noiseIncrements,
  solveFractionalSde as solve,
  solveFractionalSdeAsync,
} from '../../src';
import { failure } from '../support/errors';
import { expectClose, expectSameBits, maxAbs, maxDifference } from '../support/numbers';
import { onEachInstructionSet, onEachTarget } from '../support/targets';

const linear = {
  alpha: 0.75,
  drift: '-x',
  diffusion: '0.3 * x',
  x0: 1,
  tSpan: [0, 1],
  steps: 100,
  seed: 7,
};
const given = (increments) => ({ seed: undefined, increments });

/** The scheme as the quadratic sum that defines it, for one path. */
function direct(
  { alpha, noiseOrder, x0, tSpan: [start, end], steps },
  drift,
  diffusion,
  increments,
) {
  const h = (end - start) / steps;
  const x = [x0];
  const terms = [];
  for (let n = 1; n <= steps; n++) {
    const t = start + (n - 1) * h;
    const shocks = diffusion(t, x[n - 1]).map((row) =>
      row.reduce((sum, g, j) => sum + g * increments[(n - 1) * row.length + j], 0),
    );
    terms.push([drift(t, x[n - 1]), shocks]);
    x.push(
      x0.map((first, i) =>
        terms.reduce((sum, [f, g], j) => {
          const [a, b, k] = [alpha[i], noiseOrder[i], n - j];
          const ofDrift = (h ** a * (k ** a - (k - 1) ** a)) / gamma(a + 1);
          const ofShock =
            (h ** (b - 1) * Math.sqrt((k ** (2 * b - 1) - (k - 1) ** (2 * b - 1)) / (2 * b - 1))) /
            gamma(b);
          return sum + ofDrift * f[i] + ofShock * g[i];
        }, first),
      ),
    );
  }
  return x.flat();
}

const system = {
  alpha: [0.4, 1.3],
  noiseOrder: [0.6, 1],
  x0: [1, -0.5],
  tSpan: [1, 2],
  steps: 530,
};
const systemDrift = (t, [u, v]) => [Math.sin(t * v) - u, u * Math.cos(v)];
const systemDiffusion = (t, [u, v]) => [
  [0.2, 0.1 * v, 0],
  [0.1 * t, 0, 0.3 * Math.tanh(u)],
];
const systemIncrements = noiseIncrements({ steps: 530, paths: 35, noises: 3, seed: 3 });
const lastPath = direct(
  system,
  systemDrift,
  systemDiffusion,
  systemIncrements.data.subarray(34 * 530 * 3),
);

onEachTarget(({ cpu }) => {
  test('the mean of paths whose sum overflows', () => {
    const { mean, variance } = solve({ ...linear, x0: 1e308, drift: 0, diffusion: 0, paths: 9 });
    expect([mean.data.at(-1), variance.data.at(-1)]).toEqual([1e308, 0]);
  });

  test.each(
    [
      [
        'expressions',
        {
          drift: ['sin(t * x2) - x1', 'x1 * cos(x2)'],
          diffusion: [
            [0.2, '0.1 * x2', 0],
            ['0.1 * t', 0, '0.3 * tanh(x1)'],
          ],
        },
      ],
      ['functions', { drift: systemDrift, diffusion: systemDiffusion, noises: 3 }],
      [
        'both',
        {
          drift: ['sin(t * x2) - x1', 'x1 * cos(x2)'],
          diffusion: (t, x) => systemDiffusion(t, x).flat(),
          noises: 3,
        },
      ],
    ].slice(0, cpu ? 3 : 1),
  )('a system by %s is the direct sum, from a seed and from its increments', (_, model) => {
    for (const source of [{ seed: 3, paths: 35 }, { increments: systemIncrements }]) {
      const { paths, final } = solve({ ...system, ...model, ...source, keepPaths: true });
      expect(paths.shape).toEqual([35, 531, 2]);
      expect(maxDifference(paths.data.subarray(-2 * 531), lastPath)).toBeLessThan(1e-11);
      expectSameBits(final.data.subarray(-2), paths.data.subarray(-2));
    }
  });

  test.each([1, 7, 64, 65, 4097])('a constant drift has memory, over %d steps', (steps) => {
    const { mean, variance } = solve({
      ...linear,
      alpha: 0.5,
      noiseOrder: 1,
      drift: 1,
      diffusion: 0,
      x0: 0,
      steps,
      paths: 3,
    });
    expectClose(mean.data.at(-1), 1.1283791670955126, 1e-13);
    expect(maxAbs(variance.data)).toBe(0);
  });

  test('the variance of additive noise is exact', () => {
    // Each path has one increment of √h, so the squares of the final values add up to the variance.
    const steps = 200;
    const data = new Float64Array(steps * steps).map((_, i) =>
      i % (steps + 1) === 0 ? steps ** -0.5 : 0,
    );
    const additive = { ...linear, drift: 0, diffusion: 1, x0: 0 };
    const { final } = solve({ ...additive, steps, ...given({ data, shape: [steps, steps, 1] }) });
    expectClose(Math.hypot(...final.data) ** 2, 1.331871742006801, 1e-13);
    expectClose(
      solve({ ...additive, steps: 3, paths: 40000 }).variance.data.at(-1),
      1.331871742006801,
      4 * Math.sqrt(2 / 40000),
    );
  });

  test('the mean of a linear drift is the Mittag-Leffler function', () => {
    const { mean, variance } = solve({ ...linear, steps: 256, paths: 2000 });
    expect(Math.abs(mean.data.at(-1) - mittagLeffler(-1, 0.75))).toBeLessThan(
      4 * Math.sqrt(variance.data.at(-1) / 2000) + 0.002,
    );
  });

  test('order 1 is the classical scheme', () => {
    const increments = noiseIncrements({ steps: 3000, seed: 7 }).data;
    expectClose(
      solve({ ...linear, alpha: 1, steps: 3000 }).final.data[0],
      increments.reduce((x, dW) => x - x / 3000 + 0.3 * x * dW, 1),
      1e-12,
    );
  });

  test('the statistics are those of the paths', () => {
    const { mean, variance, paths, quantiles, sampleTimes } = solve({
      ...linear,
      x0: 1e6,
      diffusion: 1,
      paths: 101,
      every: 30,
      keepPaths: true,
      quantiles: [0, 0.255, 1],
    });
    expect([...sampleTimes]).toEqual([0, 0.3, 0.6, 0.9, 1]);
    const values = paths.data.filter((_, i) => i % 5 === 2).sort();
    const average = values.reduce((a, b) => a + b) / 101;
    expectClose(mean.data[60], average, 1e-14);
    expectClose(
      variance.data[60],
      values.reduce((sum, x) => sum + (x - average) ** 2, 0) / 100,
      1e-9,
    );
    expect(
      maxDifference(
        quantiles.data.filter((_, i) => i % 5 === 2),
        [values[0], (values[25] + values[26]) / 2, values[100]],
      ),
    ).toBeLessThan(1e-9);
  });

  test('paths that fail are reported, and count at no time', () => {
    const problem = { ...linear, drift: '-sqrt(x)', diffusion: 0.5, paths: 200, keepPaths: true };
    const { failed, mean, final, paths } = solve({ ...problem, onNonFinite: 'exclude' });
    expect(failed.paths.length).toBeGreaterThan(20);
    expect([...final.data.keys()].filter((i) => Number.isNaN(final.data[i]))).toEqual(failed.paths);
    const early = paths.data.filter((x, i) => i % 101 === 1 && !Number.isNaN(x));
    expect(early).toHaveLength(200 - failed.paths.length);
    expectClose(mean.data[1], early.reduce((a, b) => a + b) / early.length, 1e-14);
    expect(() => solve(problem)).toThrow(
      failure(
        'BLOW_UP',
        `Path ${failed.paths[0]} is not finite at t = ${failed.times[0]}, with the seed 7`,
      ),
    );
    expect(() => solve({ ...problem, x0: -1, onNonFinite: 'exclude' })).toThrow(
      failure('BLOW_UP', 'No path'),
    );
  });

  test('a variance too large for float64 is infinite', () => {
    expect(solve({ ...linear, diffusion: 1e200, paths: 40 }).variance.data.at(-1)).toBe(Infinity);
  });

  test('any split of the paths gives the same bits, and the JS backend the same to 1e-9', () => {
    const problem = {
      ...linear,
      drift: 'sin(x) - exp(x)',
      seed: 2 ** 52 + 5,
      firstPath: 2 ** 32 - 40,
    };
    const { data } = solve({ ...problem, paths: 70 }).final;
    const parts = [
      [0, 1],
      [1, 44],
      [45, 25],
    ].flatMap(([first, paths]) => [
      ...solve({ ...problem, firstPath: problem.firstPath + first, paths }).final.data,
    ]);
    expectSameBits(Float64Array.from(parts), data);
    expect(new Set(data).size).toBe(70);
    expect(
      maxDifference(solve({ ...problem, paths: 70, backend: 'js' }).final.data, data),
    ).toBeLessThan(1e-9);
  });

  test('the async twin gives the same, reports progress, and can be aborted', async () => {
    const [increments, seen] = [noiseIncrements({ steps: 100, paths: 50, seed: 1 }), []];
    const problem = { ...linear, ...given(increments) };
    const [expected, pending] = [
      solve(problem),
      solveFractionalSdeAsync(problem, { onProgress: (done) => seen.push(done) }),
    ];
    increments.data.fill(0);
    expectSameBits((await pending).variance.data, expected.variance.data);
    expect(seen.at(-1)).toBe(1);
    const controller = new AbortController();
    const endless = solveFractionalSdeAsync(
      { ...linear, paths: 1e7, steps: 2000 },
      { signal: controller.signal, onProgress: () => setImmediate(() => controller.abort()) },
    );
    setTimeout(() => controller.abort(), 200);
    await expect(endless).rejects.toMatchObject({ name: 'AbortError' });
  });
});

onEachInstructionSet(() => {
  test('paths and statistics are the same bits on any number of threads', () => {
    const [one, ...others] = [1, 2, 5].map((threads) => {
      BackendManager.setThreads(threads);
      return solve({ ...linear, steps: 1000, paths: 9001 });
    });
    for (const other of others)
      for (const name of ['final', 'mean', 'variance'])
        expectSameBits(other[name].data, one[name].data);
  });
});

test.each([
  [1, 0.5],
  [0.8, 0.3],
])('at α = %d the strong order is %d', (alpha, order) => {
  const [paths, finest] = [400, 8192];
  const fine = noiseIncrements({ steps: finest, paths, seed: 1 }).data;
  const finalWith = (steps) => {
    const data = new Float64Array(paths * steps);
    for (let i = 0; i < fine.length; i++) data[Math.floor((i * steps) / finest)] += fine[i];
    return solve({
      ...linear,
      alpha,
      diffusion: 'sin(x)',
      steps,
      ...given({ data, shape: [paths, steps, 1] }),
    }).final.data;
  };
  const reference = finalWith(finest);
  const [coarse, finer] = [16, 256].map((steps) =>
    Math.hypot(...finalWith(steps).map((x, i) => x - reference[i])),
  );
  expect(Math.abs(Math.log2(coarse / finer) / 4 - order)).toBeLessThan(0.1);
});

test('diagonal, shared and correlated noise', () => {
  const problem = { ...linear, drift: 0, diffusion: 1, x0: [0, 0], steps: 4, paths: 20000 };
  const correlationWith = (change) => {
    const { final, variance } = solve({ ...problem, ...change });
    let sum = 0;
    for (let i = 0; i < 40000; i += 2) sum += final.data[i] * final.data[i + 1];
    return sum / 20000 / Math.sqrt(variance.data[8] * variance.data[9]);
  };
  expect(correlationWith({})).toBeCloseTo(0, 1.4);
  expect(correlationWith({ noises: 1 })).toBeCloseTo(1, 3);
  for (const rho of [-0.7, 1])
    expect(
      correlationWith({
        correlation: [
          [1, rho],
          [rho, 1],
        ],
      }),
    ).toBeCloseTo(rho, 1.5);
});

test.each([
  { type: 'fbm', hurst: 0.7 },
  { type: 'levy', stability: 1.5 },
  { type: 'ornstein_uhlenbeck', rate: 3 },
])('%j drives the solver by its increments', (noise) => {
  const increments = noiseIncrements({ noise, steps: 100, paths: 40, seed: 7 });
  expectSameBits(
    solve({ ...linear, noise, paths: 40 }).final.data,
    solve({ ...linear, ...given(increments) }).final.data,
  );
});

test('a seed that was drawn repeats the run', () => {
  const [first, second] = [1, 2].map(() => solve({ ...linear, seed: undefined }));
  expect(second.final.data[0]).not.toBe(first.final.data[0]);
  expect(solve({ ...linear, seed: first.seed }).final.data[0]).toBe(first.final.data[0]);
});

const pair = { x0: [1, 1], drift: 0, diffusion: 1 };

test.each([
  [{ alpha: 0.5 }, 'INVALID_ORDER', 'noiseOrder: 1'],
  [{ noiseOrder: 2.5 }, 'INVALID_ORDER', 'noiseOrder'],
  [
    { alpha: 1, drift: 0, diffusion: 1e308, steps: 1, paths: 2, ...given([[[1]], [[-1]]]) },
    'OVERFLOW',
    'The mean',
  ],
  [{ paths: 0 }, 'INVALID_VALUE', 'paths'],
  [{ seed: -1 }, 'INVALID_VALUE', 'seed'],
  [{ paths: 1e7, keepPaths: true }, 'TOO_LARGE', '"every"'],
  [{ quantiles: [50] }, 'INVALID_VALUE', 'quantiles[0]'],
  [{ drift: '-y' }, 'INVALID_EXPRESSION', 'In drift'],
  [{ ...pair, diffusion: [[1, 2], [3]] }, 'INVALID_SHAPE', 'diffusion[1]'],
  [
    {
      ...pair,
      diffusion: () => [
        [1, 2],
        [3, 4],
      ],
    },
    'INVALID_SHAPE',
    'result of diffusion',
  ],
  [
    {
      ...pair,
      correlation: [
        [1, 0.5],
        [0.2, 1],
      ],
    },
    'INVALID_VALUE',
    '[1][0]',
  ],
  [
    {
      ...pair,
      x0: [1, 1, 1],
      correlation: [
        [1, 0.9, 0.9],
        [0.9, 1, -0.9],
        [0.9, -0.9, 1],
      ],
    },
    'INVALID_VALUE',
    'semidefinite',
  ],
  [given({ data: new Float64Array(99), shape: [1, 99, 1] }), 'INVALID_SHAPE', '[1,100,1]'],
  [
    given({ data: new Float64Array(100).fill(NaN, 5), shape: [1, 100, 1] }),
    'NON_FINITE',
    'increments[0][5][0]',
  ],
  [{ increments: [], noise: { type: 'brownian' } }, 'NOT_SUPPORTED', 'both'],
  [{ noise: { type: 'fbm', rate: 1 } }, 'UNKNOWN_OPTION', '"rate"'],
])('bad input %#', (change, kind, message) => {
  expect(() => solve({ ...linear, ...change })).toThrow(failure(kind, message));
});
