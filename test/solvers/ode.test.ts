import { gamma } from 'mathjs/number';

import { mittagLeffler, solveFractionalOde as solve, solveFractionalOdeAsync } from '../../src';
import { readOde } from '../../src/solvers/ode/problem';
import { solveSets } from '../../src/solvers/ode/solve';
import { failure } from '../support/errors';
import { expectClose, expectSameBits, maxAbs, maxDifference } from '../support/numbers';
import { onEachCpuTarget } from '../support/targets';

const SCHEMES = ['explicit-rectangle', 'pece', 'implicit-rectangle', 'trapezoid', 'bdf2', 'l1'];
const IMPLICIT = SCHEMES.slice(2);
const relaxation = { alpha: 0.5, rhs: '-y', y0: 1, tSpan: [0, 1] };
const last = ({ y }, i = 0) => y.data.at(i - y.shape[1]);
const errorOf = ({ t, y }, exact) => maxDifference(y.data, t.map(exact));

function caught(attempt) {
  try {
    attempt();
  } catch (error) {
    return error;
  }
}

onEachCpuTarget(() => {
  // The 2-norm of the error, from Garrappa's MATLAB codes as the authors of FdeSolver.jl recorded it.
  test.each([
    [8, [0.35012, 0.21465, 0.24133, 0.01656]],
    [32, [0.15173, 0.034313, 0.12321, 0.001933]],
    [256, [0.049495, 0.0033047, 0.045823, 8.4355e-5]],
  ])('the published errors with %d steps', (steps, published) => {
    const params = {
      a: 40320 / gamma(8.5),
      b: (3 * gamma(5.25)) / gamma(4.75),
      c: 2.25 * gamma(1.5),
    };
    const rhs = 'a * t^7.5 - b * t^3.75 + c + (1.5 * t^0.25 - t^4)^3 - abs(y)^1.5';
    published.forEach((expected, i) => {
      const { t, y } = solve({
        alpha: 0.5,
        rhs,
        params,
        y0: 0,
        tSpan: [0, 1],
        steps,
        scheme: SCHEMES[i],
      });
      const norm = Math.hypot(
        ...t.map((s, n) => y.data[n] - (s ** 8 - 3 * s ** 4.25 + 2.25 * Math.sqrt(s))),
      );
      expect(Math.abs(norm - expected)).toBeLessThan(5e-5 * expected + (i < 2 ? 0 : 1e-6));
    });
  });

  describe.each(SCHEMES)('%s', (scheme) => {
    test('relaxation ends at E_½(−1)', () => {
      expectClose(last(solve({ ...relaxation, scheme, steps: 4000 })), 0.427583576155807, 2e-4);
    });

    test('a system with an order for each equation, by expressions and by a function', () => {
      // y = (t², t³)
      const [a, b] = [2 / gamma(2.4), 6 / gamma(3.1)];
      const problem = {
        alpha: [0.6, 0.9],
        y0: [0, 0],
        tSpan: [0, 1],
        steps: 1000,
        scheme,
        params: { a, b },
      };
      const written = solve({
        ...problem,
        rhs: ['a * t^1.4 + t * y1 - y2', 'b * t^2.1 + y1^3 - y2^2'],
      });
      const called = solve({
        ...problem,
        rhs: (t, [u, v], p) => [p.a * t ** 1.4 + t * u - v, p.b * t ** 2.1 + u ** 3 - v * v],
      });
      expect(written.y.shape).toEqual([1001, 2]);
      expect(maxDifference(written.y.data, called.y.data)).toBeLessThan(1e-11);
      expect(maxDifference(written.y.data.subarray(-2), [1, 1])).toBeLessThan(0.005);
    });
  });

  test.each(IMPLICIT)('%s takes a stiff coupled system, with any kind of Jacobian', (scheme) => {
    // The modes y1 ± y2 decay at the rates 1 and 10^4.
    const problem = {
      alpha: 0.8,
      y0: [1.01, 0.99],
      tSpan: [0, 5],
      steps: 400,
      scheme,
      rhs: ['-5000.5 * y1 + 4999.5 * y2', '4999.5 * y1 - 5000.5 * y2'],
    };
    const matrix = [
      [-5000.5, 4999.5],
      [4999.5, -5000.5],
    ];
    const [symbolic, ...others] = [
      undefined,
      'numeric',
      matrix,
      () => matrix,
      () => matrix.flat(),
    ].map((jacobian) => solve({ ...problem, jacobian }));
    expectClose(last(symbolic), mittagLeffler(-(5 ** 0.8), 0.8), 0.005);
    expect(symbolic.stats.newtonIterations).toBeLessThan(4 * 400);
    for (const other of others)
      expect(maxDifference(other.y.data, symbolic.y.data)).toBeLessThan(1e-11);
  });

  test('the Bagley–Torvik equation with a jump converges', () => {
    const problem = {
      alpha: 2,
      terms: [
        { order: 1.5, coefficient: 1 },
        { order: 0, coefficient: 1 },
      ],
      rhs: 't <= 1 ? 8 : 0',
      y0: 0,
      initialDerivatives: [0],
      tSpan: [0, 30],
      scheme: 'trapezoid',
    };
    // Its response to a step is Σ (−1)^k·t^(2k+2)·E^(k+1)_{½,2k+3}(−√t).
    const toStep = (t) =>
      Array.from(
        { length: 20 },
        (_, k) =>
          (-1) ** k *
          t ** (2 * k + 2) *
          mittagLeffler(-Math.sqrt(t), 0.5, 2 * k + 3, { gamma: k + 1 }),
      ).reduce((a, b) => a + b);
    const runs = [3000, 6000, 12000].map((steps) => solve({ ...problem, steps }));
    const errors = runs.map(({ y }) =>
      Math.abs(y.data[(y.data.length - 1) / 10] - 8 * (toStep(3) - toStep(2))),
    );
    expectClose(errors[1] / errors[2], 2, 0.05);
    expectClose((last(runs[0]) - last(runs[1])) / (last(runs[1]) - last(runs[2])), 2, 0.1);
  });

  test('the history is that of the direct sum, over 2^16 steps', () => {
    const steps = 2 ** 16;
    const { t, y } = solve({
      alpha: 0.3,
      rhs: 'sin(40 * t) - y',
      y0: 1,
      tSpan: [0, 1],
      steps,
      scheme: 'explicit-rectangle',
    });
    for (const n of [1, 31, 32, 33, 64, 65, 1025, steps]) {
      let sum = 0;
      for (let j = 0; j < n; j++)
        sum -=
          (n - j) ** 0.3 *
          Math.expm1(0.3 * Math.log1p(-1 / (n - j))) *
          (Math.sin(40 * t[j]) - y.data[j]);
      expect(Math.abs(1 + (sum * steps ** -0.3) / gamma(1.3) - y.data[n])).toBeLessThan(1e-12);
    }
  });
});

const relaxed = (t) => mittagLeffler(-Math.sqrt(t), 0.5);

test('a graded mesh restores the second order at the singular start', () => {
  const order = (grading) =>
    Math.log2(
      [500, 1000]
        .map((steps) =>
          errorOf(solve({ ...relaxation, scheme: 'trapezoid', steps, grading }), relaxed),
        )
        .reduce((a, b) => a / b),
    );
  expectClose(order(1), 1, 0.1);
  expectClose(order(2.5), 2, 0.05);
});

test.each([
  ['pece', 1e-6],
  ['trapezoid', 1e-8],
  ['bdf2', 1e-4],
  ['l1', 1e-3],
])('%s meets the tolerance %d, and knows its error', (scheme, tolerance) => {
  const solution = solve({ ...relaxation, scheme, tolerance });
  const error = maxAbs(
    solution.t.map((t, n) => (solution.y.data[n] - relaxed(t)) / (1 + relaxed(t))),
  );
  expect(solution.stats.errorEstimate).toBeLessThanOrEqual(tolerance);
  expect(error).toBeLessThan(1.1 * tolerance);
  expectClose(solution.stats.errorEstimate, error, 0.5);
});

test('a tolerance outlasts unstable meshes, ends at once for an exact scheme, and can be out of reach', () => {
  const scheme = 'pece';
  expectClose(
    last(solve({ ...relaxation, alpha: 0.9, rhs: '-500 * y', tolerance: 1e-3, scheme })),
    mittagLeffler(-500, 0.9),
    0.05,
  );
  expect(solve({ ...relaxation, rhs: 1, tolerance: 1e-9, scheme }).stats.steps).toBe(256);
  const error = caught(() => solve({ ...relaxation, tolerance: 1e-12, maxSteps: 1024, scheme }));
  expect(error).toEqual(failure('NO_CONVERGENCE', 'not met with 1024 steps'));
  expect(error.solution.t).toHaveLength(1025);
});

test.each([
  [[0, 0.3], 0.1, 3],
  [[0, 1], 0.3, 4],
  [[1e9, 1e9 + 0.7], 0.1, 7],
  [[0, 1], 5, 1],
])('the span %j by %d has %d steps', (tSpan, step, steps) => {
  const { t } = solve({ ...relaxation, tSpan, step });
  expect([t.length - 1, t[0], t.at(-1)]).toEqual([steps, ...tSpan]);
});

test('the first event stops the run, where it happens', () => {
  const { t, y, event } = solve({
    ...relaxation,
    steps: 999,
    events: ['t', (_, [value]) => value - 0.6, 'y - 0.60001', 't - 0.9'],
  });
  expect(event).toEqual({ index: 2, t: t.at(-1) });
  expect(y.shape).toEqual([t.length, 1]);
  expectClose(y.data.at(-1), 0.60001, 1e-14);
  expectClose(relaxed(event.t), 0.60001, 2e-5);
  expect(solve({ ...relaxation, steps: 9, events: ['y'] }).event).toBeUndefined();
});

test.each([
  ['pece', 'BLOW_UP'],
  ['trapezoid', 'NO_CONVERGENCE'],
])('y′ = y² by %s fails next to t = 1, with the solution so far', (scheme, kind) => {
  const error = caught(() =>
    solve({ alpha: 1, rhs: 'y^2', y0: 1, tSpan: [0, 2], steps: 2000, scheme }),
  );
  expect(error).toEqual(failure(kind, `t = ${error.time}`));
  expectClose(error.time, 1, 0.01);
  expectClose(error.solution.t.at(-1), error.time - 0.001, 1e-12);
  expectClose(error.solution.y.data[500], 2, 1e-5);
});

test('Newton copes with a Jacobian that is infinite at the start, and with stiffness that ends', () => {
  expectClose(
    last(
      solve({
        alpha: 1,
        rhs: '1 - sqrt(y)',
        y0: 0,
        tSpan: [0, 40],
        steps: 4000,
        scheme: 'trapezoid',
      }),
    ),
    1,
    1e-7,
  );
  expectClose(
    last(
      solve({
        alpha: 1,
        rhs: 't < 1 ? -1e18 * (y - 1) : 1',
        y0: 1,
        tSpan: [0, 2],
        steps: 100,
        scheme: 'implicit-rectangle',
      }),
    ),
    2.02,
    1e-9,
  );
});

test('many sets of parameters give what each gives alone', () => {
  for (const grading of [1, 2]) {
    const problem = { ...relaxation, rhs: 'k * y^2', steps: 200, grading };
    const params = [{ k: -1 }, { k: 0.1 }, { k: 50 }];
    solve({ ...problem, params: params.slice(0, 2) }).forEach(({ y }, i) =>
      expectSameBits(y.data, solve({ ...problem, params: params[i] }).y.data),
    );
    expect(caught(() => solve({ ...problem, params }))).toMatchObject({
      message: expect.stringContaining('params[2]'),
      completed: { length: 2 },
    });
  }
});

test('the async twin gives the same, reports progress, and can be aborted', async () => {
  const [problem, seen] = [{ ...relaxation, steps: 200000 }, []];
  expectSameBits(
    (await solveFractionalOdeAsync(problem, { onProgress: (done) => seen.push(done) })).y.data,
    solve(problem).y.data,
  );
  expect(seen.length).toBeGreaterThan(10);
  expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b).with(-1, 1));
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  await expect(
    solveFractionalOdeAsync({ ...relaxation, steps: 2 ** 24 }, { signal: controller.signal }),
  ).rejects.toMatchObject({ name: 'AbortError' });
  await expect(solveFractionalOdeAsync({})).rejects.toEqual(failure('INVALID_TYPE', 'y0'));
});

test('an implicit scheme pauses while it finds a full matrix, and while it factorises that', () => {
  let calls = 0;
  const rhs = (_, y) => {
    calls++;
    const mean = y.reduce((sum, value) => sum + value) / y.length;
    return y.map((value) => 9 * (mean - value));
  };
  const y0 = new Float64Array(256).map((_, i) => i);
  const steps = solveSets(
    readOde({ ...relaxation, rhs, y0, steps: 1, scheme: 'l1', backend: 'js' }),
  );
  const callsOfPieces = [];
  for (; !steps.next().done; calls = 0) callsOfPieces.push(calls);
  expect(Math.max(...callsOfPieces)).toBeLessThan(4);
  expect(callsOfPieces.join('')).toMatch(/1{250}0{30}/);
});

test.each([
  [{ alpha: 0 }, 'INVALID_ORDER', 'alpha'],
  [{ alpha: [0.5, 0.5] }, 'INVALID_SHAPE', 'alpha'],
  [{ alpha: 1.5 }, 'INVALID_SHAPE', 'initialDerivatives'],
  [{ initialDerivatives: [1] }, 'INVALID_SHAPE', 'initialDerivatives'],
  [{ alpha: 1.5, initialDerivatives: [0], scheme: 'l1' }, 'INVALID_ORDER', '"l1"'],
  [{ y0: [1, NaN] }, 'INVALID_VALUE', 'y0[1]'],
  [{ y0: [1, 2] }, 'INVALID_SHAPE', '2 expressions for rhs'],
  [{ rhs: () => [1, 2] }, 'INVALID_SHAPE', 'result of rhs'],
  [{ rhs: () => ['1'] }, 'INVALID_TYPE', 'result of rhs'],
  [{ rhs: '1 / t', scheme: 'pece' }, 'BLOW_UP', '"implicit-rectangle"'],
  [{ tSpan: [1, 1] }, 'INVALID_VALUE', 'tSpan[1]'],
  [{ steps: 2.5 }, 'INVALID_VALUE', 'steps'],
  [{ tolerance: 1e-3 }, 'INVALID_VALUE', 'steps and tolerance'],
  [{ steps: 2 ** 26, y0: [1, 1, 1, 1, 1] }, 'TOO_LARGE', 'the solution'],
  [{ scheme: 'rk4' }, 'INVALID_VALUE', 'scheme'],
  [{ scheme: 'bdf2', grading: 2 }, 'NOT_SUPPORTED', 'bdf2'],
  [{ backend: 'native', grading: 2 }, 'NOT_SUPPORTED', 'native'],
  [{ backend: 'gpu' }, 'BACKEND_UNAVAILABLE', 'gpu'],
  [{ terms: [{ order: 0.5, coefficient: 1 }] }, 'INVALID_ORDER', 'terms[0].order'],
  [{ params: { y: 1 } }, 'INVALID_VALUE', '"y"'],
  [{ params: [{ a: 1 }, { b: 1 }] }, 'INVALID_SHAPE', 'params[1]'],
  [{ events: ['log(-y)'] }, 'NON_FINITE', 'events[0]'],
  [{ method: 'pece' }, 'UNKNOWN_OPTION', '"method"'],
])('%j is refused', (change, kind, message) => {
  expect(() => solve({ ...relaxation, steps: 10, ...change })).toThrow(failure(kind, message));
});
