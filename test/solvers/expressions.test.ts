import { solveFractionalOde, solveFractionalSde } from '../../src';
import { failure } from '../support/errors';
import { expectClose, noise } from '../support/numbers';
import { onEachTarget } from '../support/targets';

const POINTS = Float64Array.of(
  0,
  1,
  -1,
  0.5,
  2,
  709.5,
  -720,
  800,
  1e-310,
  1e305,
  -3e9,
  ...noise(90).map((u, i) => u * 3 ** (i % 5)),
);

/** Two steps of length 1: the first moves x1 to a point, and the second gives x2 the formula's value there. */
function valuesOf(formula) {
  const increments = {
    data: Float64Array.from([...POINTS].flatMap((x) => [x, 0])),
    shape: [POINTS.length, 2, 1],
  };
  const drift = [0, `t == 0 ? 0 : ${formula.replace(/\bx\b/g, 'x1')}`];
  const { final } = solveFractionalSde({
    alpha: 1,
    drift,
    diffusion: [1, 0],
    noises: 1,
    x0: [0, 0],
    tSpan: [0, 2],
    steps: 2,
    increments,
    onNonFinite: 'exclude',
    params: { θ: 3 },
  });
  return final.data.filter((_, i) => i % 2 === 1);
}

/** The ODE kernel has an interpreter of its own. */
function checkInOde(formula, x, truth) {
  const solve = () =>
    solveFractionalOde({
      alpha: 1,
      rhs: formula,
      y0: 0,
      tSpan: [0, 1],
      steps: 1,
      scheme: 'explicit-rectangle',
      params: { x, θ: 3 },
    });
  if (Number.isFinite(truth))
    expect(Math.abs(solve().y.data[1] - truth)).toBeLessThanOrEqual(
      1e-14 * Math.abs(truth) + 1e-322,
    );
  else expect(solve).toThrow(failure('BLOW_UP', 't = 0'));
}

const PLAIN =
  'abs sqrt exp log sin cos tan floor ceil sign expm1 log1p sinh cosh tanh asin acos atan'.split(
    ' ',
  );

onEachTarget(({ cpu }) => {
  test.each([
    ...PLAIN.map((name) => [`${name}(x)`, Math[name]]),
    ['-x^2 + 2 x - θ / x', (x) => -(x * x) + 2 * x - 3 / x],
    ['x^-3 + x^0', (x) => x ** -3 + 1],
    ['x^0.3', (x) => x ** 0.3],
    ['pow(2, x) + x^17', (x) => 2 ** x + x ** 17],
    [
      'min(x, 1, -x) + max(sqrt(x), pi, e)',
      (x) => Math.min(x, 1, -x) + Math.max(Math.sqrt(x), Math.PI),
    ],
    ['x > 0 ? log(x) : 7', (x) => (x > 0 ? Math.log(x) : 7)],
    ['log(x + 2) < 0 ? 1 : 2', (x) => (x < -2 ? NaN : x < -1 ? 1 : 2)],
    [
      '(0 <= x < 1) + 2 (x >= 2 or x == -1) + 4 (x != 0 and not (x > 1))',
      (x) => (x >= 0 && x < 1) + 2 * (x >= 2 || x === -1) + 4 * (x !== 0 && x <= 1),
    ],
    ['mod(x, 2)', (x) => x - 2 * Math.floor(x / 2)],
  ])('%s', (formula, expected) => {
    valuesOf(formula).forEach((value, i) => {
      const truth = expected(POINTS[i]);
      if (cpu && i < 20) checkInOde(formula, POINTS[i], truth);
      if (!Number.isFinite(truth)) expect(value).toBeNaN();
      else expect(Math.abs(value - truth)).toBeLessThanOrEqual(1e-14 * Math.abs(truth) + 1e-322);
    });
  });
});

const solve = (rhs) =>
  solveFractionalOde({
    alpha: 1,
    rhs,
    y0: 1,
    tSpan: [0, 1],
    steps: 1,
    scheme: 'implicit-rectangle',
    params: { rate: 1 },
  });

test('a kink solves, and so does a long sum', () => {
  expectClose(solve('-max(y, 0)').y.data[1], 0.5, 1e-12);
  expectClose(solve('-y'.repeat(999)).y.data[1], 0.001, 1e-12);
});

test.each([
  [
    'rate * (mu - y)',
    /character 9: unknown name "mu".*t, y, y1, rate.*\n {2}rate \* \(mu - y\)\n {10}\^$/,
  ],
  ['rate + r', 'character 8'],
  ['2 * zeta(y)', 'character 5: unknown function "zeta"'],
  ['rate(1 - y)', 'rate * ('],
  ['sin(y, 2)', 'takes 1'],
  ['y +* 2', 'character 4'],
  ['y ** 2', 'written with ^'],
  ['(y', 'Parenthesis'],
  ['', 'expected a number'],
  ['y[1]', 'character 2'],
  ['y = 2', 'character 3'],
  ['y!', '"!"'],
  ['"text"', 'expected a number'],
  ['y.constructor', 'only arithmetic'],
  ['constructor', 'unknown name'],
  ['import("fs")', 'unknown function'],
  ['y + '.repeat(500) + '1', 'longer than 2000'],
  ['('.repeat(65) + 'y' + ')'.repeat(65), 'character 65: it nests'],
  ['-'.repeat(1000) + 'y', 'nests'],
  ['y^'.repeat(900) + 'y', 'nests'],
])('bad expression %#', (text, message) => {
  expect(() => solve(text)).toThrow(failure('INVALID_EXPRESSION', message));
});
