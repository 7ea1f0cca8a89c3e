// What the solvers learn from expressions: derivatives, patterns, breakpoints and definitions.

import { gammaFunction, mittagLeffler, solveFractionalOde, solveFractionalSde } from '../../src';
import { runToEnd } from '../../src/core/steps';
import { compileAdaptive } from '../../src/solvers/ode/collocation';
import { ofProgram } from '../../src/solvers/ode/model';
import { breakpointsOf, readOde } from '../../src/solvers/ode/problem';
import { failure } from '../support/errors';
import { expectClose, maxDifference } from '../support/numbers';
import { onEachCpuTarget } from '../support/targets';

const params = { k: 1.5 };

function compiled(rhs, more) {
  const problem = readOde({ alpha: 1, rhs, y0: rhs.map(() => 0), tSpan: [0, 10], params, ...more });
  const formulas = runToEnd(compileAdaptive(problem));
  const run = (program, y) => {
    const to = new Float64Array(program.outputs.length);
    ofProgram(program, { size: rhs.length, names: ['k'] })(params)(1, y, to);
    return to;
  };
  return { problem, ...formulas, run };
}

test.each([
  'y1^3 * y2 - k * y2',
  'tanh(y1 y2) + tan(y1)',
  'exp(-y1) / sqrt(y2) + y1^k',
  'log(y2) * atan(y1) + cos(y1)^y2',
  'abs(-y1) * abs(y2) + t',
  'min(y1, y2^2) * max(y1, y2) + min(y2, 2 y1)',
  'y1 > 1 ? sqrt(y1 - 1) : sinh(y1) * cosh(y2)',
  'expm1(y1) * log1p(y2) + asin(y1) * acos(y2) + floor(y1)',
  'y1 * gamma(k) + y2 * mittagLeffler(-t, 0.5)',
])('the Jacobian of %s agrees with differences', (formula) => {
  const { rhs, derived, run } = compiled([formula, 'y1']);
  const slope = (a, b) =>
    (run(rhs, [0.4 + a, 0.7 + b])[0] - run(rhs, [0.4 - a, 0.7 - b])[0]) / 2e-5;
  const entries = run(derived.program, [0.4, 0.7]);
  expectClose(entries[0], slope(1e-5, 0), 1e-8);
  expectClose(entries[1], slope(0, 1e-5), 1e-8);
  expect([entries[2], ...derived.pattern.starts, ...derived.pattern.columns]).toEqual([
    1, 0, 2, 3, 0, 1, 0,
  ]);
});

test('a function with no derivative here leaves the pattern, through definitions too', () => {
  const { derived } = compiled(['u', 't', 'y2 + u'], { define: { u: 'gamma(y3)' } });
  expect([derived.program, ...derived.pattern.starts, ...derived.pattern.columns]).toEqual([
    undefined,
    0,
    1,
    1,
    3,
    2,
    1,
    2,
  ]);
});

test.each([
  ['(t > 5.05 and t <= 5.050001) * y', [5.05, 5.050001]],
  ['t == k', [1.5]],
  ['t % 4 < 1', [1, 4, 5, 8, 9]],
  ['ceil(t / 3)', [3, 6, 9]],
  ['sign(sin(t))', [Math.PI, 2 * Math.PI, 3 * Math.PI]],
  ['abs(t - 2) + max(t, 7) + exp(-(k * t - 6)^2)', [2, 4, 7]],
  ['exp(-1e8 * (t^2 - 4)^2) > exp(-1)', [Math.sqrt(4 - 1e-4), Math.sqrt(4 + 1e-4)]],
  ['t > 6 ? sqrt(t - 6) > 1 : 0', [6, 7]],
  ['(y > t) + (t > 0) + (t < 10) + (t - t > 0) + (k > 1)', []],
  ['mittagLeffler(-t, 1) < 0.5', [Math.LN2]],
])('the breakpoints of %s', (formula, expected) => {
  const { problem, switches } = compiled([formula]);
  expect(maxDifference(runToEnd(breakpointsOf(problem, switches, params)), expected)).toBeLessThan(
    2e-15,
  );
});

test('a condition on t is a breakpoint for the tolerance of a fixed scheme too', () => {
  const rhs = '(t > 50.05 and t < 50.15) ? 10 : 0';
  const problem = { alpha: 1, rhs, y0: 0, tSpan: [0, 100], tolerance: 1e-2, scheme: 'trapezoid' };
  expectClose(solveFractionalOde(problem).y.data.at(-1), 1, 2e-2);
});

test('expressions that share a tree give what they give alone', () => {
  const shapes = [
    '1/2 y1',
    '2y1 - 3.5e-1*y2',
    '2(3)^y1',
    '-2^2 + .5e1',
    '2e - y1 e',
    '50% * y1',
    'log1p(y2) + 0x10',
    'y1 < 1 < Infinity',
    '7 % 4 + k',
  ];
  const y = new Float64Array(4 * shapes.length).map((_, i) => 0.3 + i);
  const rhs = [0, 1, 2, 3].flatMap((i) =>
    shapes.map((shape) => shape.replace(/\b2(?=\D)/g, String(2 + i))),
  );
  const all = compiled(rhs);
  const alone = rhs.map((formula) => {
    const { rhs: program, run } = compiled([formula, 0]);
    return run(program, y)[0];
  });
  expect([...all.run(all.rhs, y)]).toEqual(alone);
  expect(() => compiled(rhs.with(10, '2y99 - 3.5e-1*y2'))).toThrow(
    failure('INVALID_EXPRESSION', /rhs\[10\], at character 2: unknown name "y99"/),
  );
});

const relaxation = { alpha: 0.5, y0: 1, tSpan: [0, 1] };

onEachCpuTarget(() => {
  test.each([[{}], [{ steps: 2000 }]])('gamma and mittagLeffler in an ODE with %j', (more) => {
    const last = (rhs) =>
      solveFractionalOde({ ...relaxation, ...more, rhs, params: { a: 0.5 } }).y.data.at(-1);
    const accuracy = more.steps ? 1e-4 : 1e-8;
    expectClose(last('-mittagLeffler(-t^a, a)'), mittagLeffler(-1, 0.5), accuracy);
    expectClose(last('mittagLeffler(0, 1, y) * gamma(y)'), 1 + 1 / gammaFunction(1.5), accuracy);
  });

  test('an SDE takes definitions, gamma and mittagLeffler', () => {
    const sde = { alpha: 0.8, diffusion: 0.1, x0: 1, tSpan: [0, 1], steps: 20, paths: 40, seed: 1 };
    const final = (more) => solveFractionalSde({ ...sde, ...more }).final.data;
    const expected = final({ drift: '-exp(x) + x' });
    for (const more of [
      { drift: 'x - u', define: { u: 'mittagLeffler(v, 1)', v: 'x' } },
      { drift: '-exp(x) + gamma(x + 1) / gamma(x)' },
    ])
      expect(maxDifference(final(more), expected)).toBeLessThan(1e-13);
  });
});

test('definitions come in any order, and in long chains', () => {
  const chain = Array.from({ length: 20000 }, (_, i) => [`u${i}`, `u${i + 1} + 0`]);
  const define = { ...Object.fromEntries(chain), u20000: 'y' };
  expectClose(
    solveFractionalOde({ ...relaxation, rhs: '-u0', define }).y.data.at(-1),
    mittagLeffler(-1, 0.5),
    1e-8,
  );
});

test.each([
  [{ u: 'v', v: 'u + 1' }, 'INVALID_EXPRESSION', 'defined by itself'],
  [{ u: 'w' }, 'INVALID_EXPRESSION', 'In define.u'],
  [{ y: 1 }, 'INVALID_VALUE', '"y"'],
  [{ k: 1 }, 'INVALID_VALUE', '"k"'],
  [{ u: null }, 'INVALID_TYPE', 'define.u'],
  [['u'], 'INVALID_TYPE', 'define'],
])('define: %j is refused', (define, kind, message) => {
  expect(() => solveFractionalOde({ ...relaxation, rhs: 1, params, define })).toThrow(
    failure(kind, message),
  );
});
