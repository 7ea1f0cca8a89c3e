import { erf, gamma } from 'mathjs/number';

import {
  mittagLeffler,
  noiseIncrements,
  solveFractionalOde,
  solveFractionalSde as solve,
  solveFractionalSdeAsync,
} from '../../src';
import { failure } from '../support/errors';
import { expectClose, expectSameBits, maxDifference } from '../support/numbers';
import { runScript } from '../support/process';
import { onEachCpuTarget, onEachTarget, useSettings } from '../support/targets';
import { randomSource } from './ode-problems';

const BASE = {
  alpha: 0.7,
  drift: '-x',
  diffusion: '0.3 * x',
  x0: 1,
  tSpan: [0, 1],
  steps: 70,
  paths: 40,
  seed: 3,
};
const STIFF = {
  ...BASE,
  alpha: 0.55,
  drift: '20 * (0.04 - x)',
  diffusion: 0.01,
  x0: 0.1,
  steps: 100,
};
const rho = (value) => [
  [1, value],
  [value, 1],
];

/** Of two integrals against noises with the correlation 1, at t = 2. */
const covariance = (a, b) => 2 ** (a + b - 1) / (a + b - 1) / gamma(a) / gamma(b);

onEachTarget(() => {
  test.each([
    ['correlated', [0.6, 1], { diffusion: 1, correlation: rho(-0.8) }, -0.8],
    ['scalar', [0.55, 0.8], { diffusion: 1, noises: 1 }, 1],
    [
      'matrix',
      [1.5, 0.6],
      {
        diffusion: [
          [1, 0],
          [0.6, 0.8],
        ],
      },
      0.6,
    ],
    [
      'correlated matrix',
      [0.6, 0.6],
      {
        diffusion: [
          [1, 0],
          [0, 1],
        ],
        correlation: rho(0.5),
      },
      0.5,
    ],
  ])('one hybrid step of %s noise has the exact covariances', (_, alpha, noise, correlation) => {
    const observables = { first: 'x1^2', second: 'x2^2', both: 'x1 x2' };
    const problem = {
      ...BASE,
      ...noise,
      alpha,
      drift: 0,
      x0: [0, 0],
      tSpan: [0, 2],
      steps: 1,
      paths: 20000,
    };
    const found = solve({ ...problem, scheme: 'hybrid', observables }).observables;
    const [a, b] = alpha;
    const expected = {
      first: covariance(a, a),
      second: covariance(b, b),
      both: correlation * covariance(a, b),
    };
    for (const [name, { mean, standardError }] of Object.entries(found)) {
      expect(Math.abs(mean - expected[name])).toBeLessThan(4 * standardError);
      expect(standardError).toBeLessThan(0.03 * Math.abs(expected[name]));
    }
  });

  test.each([[{}], [{ antithetic: true }], [{ estimateBias: true }]])(
    'a hybrid seed with %j holds across backends and parts',
    (more) => {
      const problem = {
        ...BASE,
        ...more,
        alpha: [0.6, 1],
        drift: ['-x1', 'x1'],
        diffusion: ['x2', 1],
        x0: [1, 1],
        correlation: rho(0.3),
        scheme: 'hybrid',
      };
      const [own, reference] = [solve(problem), solve({ ...problem, backend: 'js' })];
      expect(maxDifference(own.final.data, reference.final.data)).toBeLessThan(1e-12);
      if (own.bias) expect(maxDifference(own.bias.data, reference.bias.data)).toBeLessThan(1e-12);
      expectSameBits(
        solve({ ...problem, firstPath: 6, paths: 34 }).final.data,
        own.final.data.subarray(12),
      );
    },
  );

  test.each([[undefined], [{ type: 'fbm', hurst: 0.7 }]])(
    'antithetic paths of %j mirror each other',
    (noise) => {
      const additive = { ...BASE, drift: 0, diffusion: 1, x0: 0, noise };
      const { final, observables } = solve({
        ...additive,
        antithetic: true,
        observables: { odd: 'x', even: 'x^2' },
      });
      const plain = solve({ ...additive, paths: 20, observables: { even: 'x^2' } });
      expect([...final.data]).toEqual([...plain.final.data].flatMap((x) => [x, -x]));
      expect(observables.odd).toEqual({ mean: 0, standardError: 0 });
      expectClose(observables.even.standardError, plain.observables.even.standardError, 1e-12);
    },
  );

  test('the bias is that of a run with half the steps and the same Brownian motion', () => {
    const observables = { square: 'x^2' };
    const fine = noiseIncrements({ steps: 70, paths: 40, seed: 3 });
    const halved = {
      data: new Float64Array(1400).map((_, i) => fine.data[2 * i] + fine.data[2 * i + 1]),
      shape: [40, 35],
    };
    const coarse = solve({ ...BASE, steps: 35, increments: halved, observables });
    for (const increments of [undefined, fine]) {
      const found = solve({ ...BASE, increments, observables, estimateBias: true });
      expect(
        maxDifference(
          found.bias.data,
          coarse.mean.data.map((mean, n) => mean - found.mean.data[2 * n]),
        ),
      ).toBeLessThan(1e-13);
      expectClose(
        found.observables.square.bias,
        coarse.observables.square.mean - found.observables.square.mean,
        1e-9,
      );
    }
  });

  test('true growth is no instability', () => {
    const spiral = {
      ...BASE,
      alpha: 1,
      drift: ['6 x1 + 3 x2', '6 x2 - 3 x1'],
      diffusion: 0.1,
      x0: [1, 0],
      steps: 2000,
      antithetic: true,
    };
    expectClose(solve(spiral).mean.data.at(-2), Math.exp(6) * Math.cos(3), 0.01);
  });

  test('an unstable run is an error that names the remedy', () => {
    for (const more of [
      {},
      { scheme: 'hybrid' },
      { x0: 0.04, antithetic: true },
      { drift: '-40 * tanh(x)' },
      { steps: 5 },
      { steps: 1 },
      { steps: 2 },
      { drift: '1 - exp(x)', x0: 30 },
      { drift: '-50 x', diffusion: 1e-200, x0: 1e-200 },
      { alpha: 1, drift: ['40 x2', '-40 x1'], x0: [0, 0] },
      { alpha: 2, drift: '-2000 x' },
    ])
      expect(() => solve({ ...STIFF, ...more })).toThrow(
        failure('BLOW_UP', /unstable.*"implicit"/),
      );
    expect(() => solve({ ...STIFF, steps: 200, estimateBias: true })).toThrow(
      failure('BLOW_UP', 'half the steps'),
    );
  });
});

onEachCpuTarget(() => {
  test('the implicit scheme has the mean of a stiff drift, to first order', () => {
    const [coarse, fine] = [100, 200].map(
      (steps) =>
        solve({ ...STIFF, steps, scheme: 'implicit', antithetic: true }).mean.data.at(-1) -
        0.04153633671038857,
    );
    expect(Math.abs(coarse)).toBeLessThan(1e-5);
    expectClose(coarse / fine, 2, 0.02);
  });

  test.each([
    [['-1e4 * x1^3'], [2]],
    [['-300 * tanh(x1) + sin(5 t)'], [3]],
    [['-50 * abs(x1) * x1 - max(x1, 0.2)'], [1]],
    [
      ['-0.04 x1 + 1e4 x2 x3', '0.04 x1 - 3e7 x2^2 - 1e4 x2 x3', '3e7 x2^2'],
      [1, 0, 0],
    ],
    [
      ['100 x2', '-100 x1 - x2'],
      [1, 0],
    ],
  ])('without noise, the implicit scheme on %j is that of the ODE', (drift, x0) => {
    for (const alpha of [0.6, 1]) {
      const mesh = { alpha, tSpan: [0, 2], steps: 70 };
      const { y } = solveFractionalOde({
        ...mesh,
        rhs: drift.map((text) => text.replace(/x(?=\d)/g, 'y')),
        y0: x0,
        scheme: 'implicit-rectangle',
      });
      const { mean } = solve({ ...mesh, drift, diffusion: 0, x0, scheme: 'implicit' });
      expect(maxDifference(mean.data, y.data)).toBeLessThan(1e-10);
    }
  });

  test('the implicit scheme has the variance of a stiff Ornstein–Uhlenbeck process, to first order', () => {
    const problem = {
      ...BASE,
      alpha: 1,
      drift: '-1000 x',
      diffusion: 1,
      x0: 0,
      steps: 10,
      paths: 4000,
      scheme: 'implicit',
    };
    // The fixed point of v ← (v + h) / (1 + λh)².
    expectClose(solve(problem).variance.data.at(-1), 0.1 / (101 ** 2 - 1), 0.08);
  });

  test.each(['euler', 'hybrid', 'implicit'])(
    'functions give what expressions give, by %s',
    async (scheme) => {
      const problem = {
        ...BASE,
        scheme,
        drift: ['-x1^3 + x2', '-x2'],
        diffusion: ['0.3 x1', 't'],
        x0: [1, 2],
      };
      const functions = {
        drift: (_, [a, b]) => [b - a ** 3, -b],
        diffusion: (t, [a]) => [0.3 * a, t],
      };
      const expected = solve(problem).final.data;
      for (const change of [
        functions,
        { drift: functions.drift },
        { diffusion: functions.diffusion },
      ])
        expect(maxDifference(solve({ ...problem, ...change }).final.data, expected)).toBeLessThan(
          1e-12,
        );
      expectSameBits(
        solve({ ...problem, firstPath: 33, paths: 7 }).final.data,
        expected.subarray(66),
      );
      const long = { ...problem, steps: 1100, paths: 2 };
      const found = await solveFractionalSdeAsync({ ...long, ...functions });
      expect(maxDifference(found.final.data, solve(long).final.data)).toBeLessThan(1e-12);
    },
  );

  test.each([0.05, 0.6, 1, 1.9])(
    'precision 32 is within 2e-6 of 64 on the same increments, at order %d',
    (alpha) => {
      const increments = noiseIncrements({ steps: 3000, paths: 3, seed: 1 });
      const problem = {
        ...BASE,
        alpha,
        noiseOrder: Math.max(alpha, 0.55),
        drift: '-x / 2',
        steps: 3000,
        paths: 3,
        increments,
      };
      const [single, double] = [32, 64].map(
        (precision) => solve({ ...problem, precision }).mean.data,
      );
      expect(maxDifference(single, double)).toBeLessThan(2e-6);
    },
  );

  test.each([[{}], [{ scheme: 'implicit', antithetic: true, estimateBias: true }]])(
    'a seed in precision 32 with %j holds across backends and parts',
    (more) => {
      const problem = {
        ...BASE,
        ...more,
        precision: 32,
        firstPath: 2 ** 33 - 8,
        seed: 2 ** 40 + 1,
      };
      const [own, reference] = [solve(problem), solve({ ...problem, backend: 'js' })];
      expect(maxDifference(own.final.data, reference.final.data)).toBeLessThan(2e-6);
      if (own.bias) expect(maxDifference(own.bias.data, reference.bias.data)).toBeLessThan(2e-6);
      expectSameBits(
        solve({ ...problem, firstPath: 2 ** 33 - 2, paths: 34 }).final.data,
        own.final.data.subarray(6),
      );
    },
  );

  test('precision 32 refuses a state that it cannot hold', () => {
    expect(() => solve({ ...BASE, x0: 1e-50, precision: 32 })).toThrow(
      failure('OVERFLOW', 'precision 64'),
    );
  });

  test.each([70, 3000])('what a function throws in %d steps reaches the caller', async (steps) => {
    const error = new Error('mine');
    const drift = (t) => {
      if (t > 0.01) throw error;
      return 1;
    };
    expect(() => solve({ ...BASE, steps, drift })).toThrow(error);
    await expect(solveFractionalSdeAsync({ ...BASE, steps, drift })).rejects.toBe(error);
  });

  test.each(['x^3', '200 x'])('an implicit step does not pass over the growth of %s', (drift) => {
    expect(() => solve({ ...BASE, drift, scheme: 'implicit' })).toThrow(
      failure('BLOW_UP', 'no root that continues'),
    );
  });

  test('observables are the sample means of the paths that stay finite', () => {
    const observables = {
      call: 'max(x - k, 0) * t',
      own: (t, [x], { k }) => Math.max(x - k, 0) * t,
    };
    const problem = {
      ...BASE,
      diffusion: 'sqrt(x) / 2',
      params: { k: 0.3 },
      tSpan: [0, 2],
      paths: 300,
      onNonFinite: 'exclude',
      observables,
    };
    const solution = solve(problem);
    const values = solution.final.data
      .filter((x) => !Number.isNaN(x))
      .map((x) => 2 * Math.max(x - 0.3, 0));
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    const variance =
      values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
    expect(solution.failed.paths.length).toBeGreaterThan(10);
    expectClose(solution.observables.call.mean, mean, 1e-13);
    expectClose(
      solution.observables.call.standardError,
      Math.sqrt(variance / values.length),
      1e-13,
    );
    expect(solution.observables.own).toEqual(solution.observables.call);
    expect(solve({ ...problem, keepFinal: false })).toMatchObject({
      final: { shape: [0, 1] },
      observables: solution.observables,
    });
  });
});

describe('on the native backend', () => {
  useSettings({ backend: 'native' });

  test('the covariance of a rough process with its own Brownian motion is exact over many steps', () => {
    const problem = {
      ...BASE,
      alpha: [0.6, 1],
      drift: 0,
      diffusion: 1,
      noises: 1,
      x0: [0, 0],
      tSpan: [0, 2],
      paths: 2e5,
      keepFinal: false,
    };
    const [hybrid, euler] = ['hybrid', 'euler'].map(
      (scheme) =>
        solve({ ...problem, scheme, steps: 20, observables: { both: 'x1 x2' } }).observables.both,
    );
    expect(Math.abs(hybrid.mean - covariance(0.6, 1))).toBeLessThan(3 * hybrid.standardError);
    expect(euler.mean - covariance(0.6, 1)).toBeGreaterThan(8 * euler.standardError);
  });

  test('the rough Bergomi smile is that of McCrickerd and Pakkanen (2018), Table 2', () => {
    const [hurst, end] = [0.07, 0.25];
    const published = [
      [-0.1787, 29.61],
      [0, 20.61],
      [0.1041, 15.76],
    ];
    const { observables } = solve({
      alpha: [1, hurst + 0.5],
      drift: ['-v / 2', 0],
      diffusion: ['sqrt(v)', 'gamma(H + 0.5) * sqrt(2 H)'],
      define: { v: '0.235^2 * exp(eta * x2 - eta^2 / 2 * t^(2 H))' },
      params: { H: hurst, eta: 1.9 },
      correlation: rho(-0.9),
      x0: [0, 0],
      tSpan: [0, end],
      steps: 312,
      paths: 1e6,
      scheme: 'hybrid',
      antithetic: true,
      keepFinal: false,
      observables: Object.fromEntries(
        published.map(([k]) => [k, `max(${k < 0 ? -1 : 1} * (exp(x1) - exp(${k})), 0)`]),
      ),
      seed: 1,
    });
    const normal = (x) => (1 + erf(x / Math.SQRT2)) / 2;
    for (const [k, volatility] of published) {
      const priceAt = (points) => {
        const [s, sign] = [(points / 100) * Math.sqrt(end), k < 0 ? -1 : 1];
        return (
          sign * (normal(sign * (s / 2 - k / s)) - Math.exp(k) * normal(sign * (-s / 2 - k / s)))
        );
      };
      expect(observables[k].mean).toBeGreaterThan(priceAt(volatility - 0.1));
      expect(observables[k].mean).toBeLessThan(priceAt(volatility + 0.1));
    }
  }, 120000);

  test('the four normal numbers of one counter in precision 32 are standard and independent', () => {
    // Each component takes the noise of one step.
    const diffusion = [0, 1, 2, 3].map((n) => [`t == ${n}`]);
    const moments = {
      x1: 0,
      'x2^2': 1,
      'x3^3': 0,
      'x4^4': 3,
      'x1^6': 15,
      'x1 x2': 0,
      'x2 x3': 0,
      'x1^2 x2^2': 1,
      'x1^2 x3^2': 1,
      'x4 > 3': 0.0013499,
    };
    const observables = Object.fromEntries(
      Object.keys(moments).map((formula) => [formula, formula]),
    );
    const found = solve({
      alpha: 1,
      drift: 0,
      diffusion,
      x0: [0, 0, 0, 0],
      tSpan: [0, 4],
      steps: 4,
      paths: 1e6,
      precision: 32,
      keepFinal: false,
      observables,
      seed: 1,
    }).observables;
    for (const [formula, { mean, standardError }] of Object.entries(found))
      expect(Math.abs(mean - moments[formula])).toBeLessThan(4 * standardError);
  });

  test('a term that overflows float32 names the precision', () => {
    expect(() => solve({ ...BASE, x0: 1e50, precision: 32 })).toThrow(
      failure('BLOW_UP', 'Precision 32'),
    );
  });

  test('the estimate of the bias is near the true one', () => {
    const { mean, observables } = solve({
      ...BASE,
      diffusion: 0.2,
      antithetic: true,
      estimateBias: true,
      observables: { x: 'x' },
    });
    expectClose(observables.x.bias, mean.data.at(-1) - mittagLeffler(-1, 0.7), 0.1);
  });

  test('random reverting runs are refused if and only if their steps are too long', () => {
    const { uniform, spread, oneOf } = randomSource(7);
    for (let trial = 0; trial < 300; trial++) {
      const [alpha, steps, stable] = [
        uniform(0.55, 1),
        Math.round(spread(10, 400)),
        trial % 2 === 0,
      ];
      // The limit of rate·h^α lies between 1.2 and 2.
      const rate = (stable ? spread(0.01, 1.2) : spread(2.2, 6)) * steps ** alpha;
      const run = () =>
        solve({
          ...BASE,
          alpha,
          steps,
          drift: `${rate} * (1 - x)`,
          diffusion: oneOf(0.1, '0.1 x'),
          x0: oneOf(0, 1, 2),
          paths: oneOf(1, 50),
          seed: trial,
        });
      if (stable) expect(run).not.toThrow();
      else expect(run).toThrow(failure('BLOW_UP', '"implicit"'));
    }
  });
});

test('the default scheme warns once of rough noises that are correlated', () => {
  const call = (more) =>
    `h.solveFractionalSde(${JSON.stringify({ ...BASE, x0: [1, 1], drift: 0, diffusion: 1, correlation: rho(0.5), ...more })});`;
  const warnings = (...changes) =>
    runScript(changes.map(call).join('')).stderr.match(/HPFRACC_ROUGH_CORRELATION.*"hybrid"/g);
  expect(warnings({}, {})).toHaveLength(1);
  expect(
    warnings({ scheme: 'euler' }, { scheme: 'hybrid' }, { alpha: 0.75 }, { correlation: rho(0) }),
  ).toBeNull();
});

const fbm = (hurst) => ({ noise: { type: 'fbm', hurst } });

test('fractional Brownian motion drives what it can', () => {
  const oneWay = { x0: [1, 1], drift: 0, diffusion: ['x2', 1] };
  for (const more of [
    { ...fbm(0.35), diffusion: 't' },
    { ...fbm(0.35), ...oneWay },
    fbm(0.5),
    fbm(0.7),
  ])
    expect(solve({ ...BASE, ...more }).variance.data.at(-1)).toBeGreaterThan(0);
});

test.each([
  [{ ...fbm(0.3), diffusion: 1 }, 'OUT_OF_DOMAIN', 'noiseOrder + hurst > 1'],
  [fbm(0.4), 'OUT_OF_DOMAIN', 'depends on the state'],
  [fbm(0.6), 'OUT_OF_DOMAIN', 'depends on the state'],
  [{ ...fbm(0.7), scheme: 'hybrid' }, 'NOT_SUPPORTED', 'Brownian'],
  [{ precision: 16 }, 'INVALID_VALUE', 'precision'],
  [{ scheme: 'milstein' }, 'INVALID_VALUE', 'scheme'],
  [{ antithetic: true, paths: 3 }, 'INVALID_VALUE', 'even'],
  [{ antithetic: true, firstPath: 1 }, 'INVALID_VALUE', 'firstPath'],
  [{ antithetic: true, onNonFinite: 'exclude' }, 'NOT_SUPPORTED', 'exclude'],
  [
    { antithetic: true, noise: { type: 'levy', stability: 1.5, skewness: 1 } },
    'NOT_SUPPORTED',
    'symmetric',
  ],
  [{ estimateBias: true, steps: 7 }, 'INVALID_VALUE', 'even'],
  [{ observables: ['x'] }, 'INVALID_TYPE', 'observables'],
  [{ observables: { a: 'y' } }, 'INVALID_EXPRESSION', 'observables.a'],
  [{ observables: { a: 'log(-x)' } }, 'NON_FINITE', 'observables.a on path 0'],
])('%j is refused', (change, kind, message) => {
  expect(() => solve({ ...BASE, ...change })).toThrow(failure(kind, message));
});
