import { gamma } from 'mathjs/number';

import { solveFractionalOde as solve } from '../../src';
import { expectClose } from '../support/numbers';
import { onEachCpuTarget } from '../support/targets';
import { errorOf, FAMILIES, randomSource } from './ode-problems';

const TOLERANCES = [1e-3, 1e-5, 1e-8, 1e-10, 1e-12, 1e-13];

/** Of the closed forms. */
const REFERENCE_ERROR = 3e-14;

const ROBERTSON = {
  rhs: ['-0.04*y1 + 1e4*y2*y3', '0.04*y1 - 3e7*y2^2 - 1e4*y2*y3', '3e7*y2^2'],
  y0: [1, 0, 0],
};
const BRUSSELATOR = { rhs: ['1 - 4 y1 + y1^2 y2', '3 y1 - y1^2 y2'], y0: [1.2, 2.8] };
const lastRow = ({ y }) => [...y.data.slice(-y.shape[1])];

onEachCpuTarget(() => {
  test.each(Object.keys(FAMILIES))(
    'collocation meets each tolerance on %s, and knows its error',
    (name) => {
      const random = randomSource(name.length);
      for (let trial = 0; trial < 2 * TOLERANCES.length; trial++) {
        const [problem, exact] = FAMILIES[name](random);
        const tolerance = TOLERANCES[trial >> 1];
        const [start, end] = problem.tSpan;
        const shares = Array.from({ length: 12 }, (_, i) =>
          i % 2 ? random.uniform(0, 1) : random.spread(1e-12, 1),
        );
        const times = [...new Set(shares.map((share) => start + share * (end - start)))].sort(
          (a, b) => a - b,
        );
        const solution = solve({
          ...problem,
          tolerance,
          ...(trial % 2 ? { times } : { dense: true }),
        });
        const between = solution.at && {
          t: times,
          y: { data: times.flatMap((t) => [...solution.at(t)]), shape: solution.y.shape },
        };
        const error = Math.max(errorOf(solution, exact), between ? errorOf(between, exact) : 0);
        expect(error).toBeLessThanOrEqual(tolerance);
        expect(error).toBeLessThanOrEqual(2 * solution.stats.errorEstimate + REFERENCE_ERROR);
        expect(solution.stats.errorEstimate).toBeLessThanOrEqual(tolerance);
        expect(solution.t.every((t, i, all) => i === 0 || t > all[i - 1])).toBe(true);
      }
    },
  );

  test.each([
    [{ alpha: 0.5, rhs: '50*y*(1-y)', y0: 0.1, tSpan: [0, 1] }, [0.989733594060681]],
    [
      { alpha: 0.9, ...ROBERTSON, tSpan: [0, 40], tolerance: 1e-12 },
      [0.7632816879427691, 1.1284492497581748e-5],
    ],
    [
      {
        alpha: 0.5,
        rhs: '(t > 50.05 and t < 50.15) ? 10 : 0',
        y0: 0,
        tSpan: [0, 100],
        tolerance: 1e-6,
      },
      [0.079868374442476],
    ],
    [{ alpha: 1, rhs: 'sin(2*pi*t)^2', y0: 0, tSpan: [0, 128] }, [64]],
    [
      { alpha: 1, rhs: '1000 * exp(-((t - 37) / 0.001)^2)', y0: 0, tSpan: [0, 100] },
      [Math.sqrt(Math.PI)],
    ],
    [
      { alpha: 0.5, rhs: ['-50*y1', '-49*y1 - y2'], y0: [2, 3], tSpan: [0, 20], tolerance: 1e-10 },
      [0.005046214582903684, 0.1282601546707959],
    ],
    [
      { alpha: 0.8, ...BRUSSELATOR, tSpan: [0, 32], tolerance: 1e-12 },
      [0.8518468507387, 3.8440701983193],
    ],
    [{ alpha: 0.1, rhs: '-y', y0: 1, tSpan: [1, 2] }, [0.4855644643110821]],
    [{ alpha: 0.01, rhs: 1, y0: 0, tSpan: [0, 1] }, [1 / 0.9943258511915061]],
    [
      {
        alpha: 2,
        terms: [
          { order: 1.5, coefficient: 1 },
          { order: 0, coefficient: 1 },
        ],
        rhs: '1 + t',
        y0: 1,
        initialDerivatives: [1],
        tSpan: [0, 20],
      },
      [21],
    ],
    // The Oregonator, from the test set of Mazzia and Magherini.
    [
      {
        alpha: 1,
        rhs: [
          '77.27 (y2 + y1 * (1 - 8.375e-6 y1 - y2))',
          '(y3 - (1 + y1) y2) / 77.27',
          '0.161 (y1 - y3)',
        ],
        y0: [1, 2, 3],
        tSpan: [0, 360],
      },
      [1.000814870318523, 1228.178521549917, 132.0554942846706],
    ],
  ])('%j has its known answer', (problem, expected) => {
    const found = lastRow(solve(problem));
    expected.forEach((value, i) => {
      expect(Math.abs(found[i] - value)).toBeLessThan((problem.tolerance ?? 1e-8) * (1 + value));
    });
  });

  test.each([
    [{ alpha: 1, ...ROBERTSON, tSpan: [0, 1e11] }, 2.08334e-8],
    [{ alpha: 0.9, rhs: '-y', y0: 1, tSpan: [0, 1e6], tolerance: 1e-4 }, 4.184679412257419e-7],
    [{ alpha: 0.3, rhs: '-10000*y', y0: 1, tSpan: [0, 100] }, 1.935086621700223e-5],
    [{ alpha: 1, rhs: '-y', y0: 1e-20, tSpan: [0, 3] }, 1e-20 * Math.exp(-3)],
    [{ alpha: 1, rhs: 'y * (1 - y)', y0: 1e-30, tSpan: [0, 70] }, 1 / (1 + 1e30 * Math.exp(-70))],
  ])('%j keeps the digits of a small value', (problem, expected) => {
    expectClose(lastRow(solve(problem))[0], expected, 1e-5);
  });

  test.each([
    [0.3, '-5*y', 0.13708086902027064],
    [0.5, '-20*y', 0.02817434874105132],
    [0.1, '-2*y', 0.3200153359597274],
  ])(
    'order %d and %s, unstable on 100 steps, get the right answer on that grid',
    (alpha, rhs, expected) => {
      const solution = solve({ alpha, rhs, y0: 1, tSpan: [0, 1], steps: 100 });
      expect([solution.stats.scheme, solution.t.length, solution.t[37]]).toEqual([
        'collocation',
        101,
        0.37,
      ]);
      expectClose(lastRow(solution)[0], expected, 1e-8);
    },
  );

  test('the float64 after a breakpoint is past it, though its distance from the one before rounds to the same', () => {
    const [alpha, on, off, after] = [
      0.13, 0.07501676932043307, 0.2094115583884768, 0.20941155838847683,
    ];
    const problem = { alpha, rhs: 'on < t < off', params: { on, off }, y0: 0, tSpan: [0, 1] };
    const expected = ((after - on) ** alpha - (after - off) ** alpha) / gamma(1 + alpha);
    expect(after - on).toBe(off - on);
    expectClose(solve({ ...problem, times: [after] }).y.data[0], expected, 1e-8);
    expectClose(solve({ ...problem, times: [after, 1] }).y.data[0], expected, 1e-8);
    expectClose(solve({ ...problem, dense: true }).at(after)[0], expected, 1e-8);
  });

  test('a jump that a function hides is found wherever it lies in a step', () => {
    const { uniform } = randomSource(5);
    for (let trial = 0; trial < 20; trial++) {
      const at = uniform(0, 1);
      const solution = solve({
        alpha: 1,
        rhs: (t) => Number(t > at),
        y0: 0,
        tSpan: [0, 1],
        tolerance: 1e-11,
      });
      expect(errorOf(solution, (t) => [Math.max(0, t - at)])).toBeLessThan(1e-11);
    }
  });
});
