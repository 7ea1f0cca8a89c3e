// Inputs that other libraries get wrong. Values are closed forms, or mpmath at 80 digits.

import {
  CaputoIntegral,
  optimizedCaputo as caputo,
  optimizedGrunwaldLetnikov as gl,
  optimizedRiemannLiouville as rl,
  riemannLiouvilleIntegral as integral,
} from '../../src';
import { failure } from '../support/errors';
import {
  expectClose,
  expectSameBits,
  linspace,
  maxDifference,
  noise,
  powerDerivative,
} from '../support/numbers';
import { ALGORITHMS, onEachTarget } from '../support/targets';

const square = (t) => t * t;
const unit = linspace(0, 1, 10001);
const HALF_DERIVATIVE_OF_SQUARE = 1.50450555612735;

/** At 0.6. The samples are t/h, which are whole, since h^−α magnifies any rounding in them. */
function caputoOfLine(count, options) {
  const samples = new Float64Array(count).map((_, n) => n);
  return (caputo(linspace(0, 0.6, count), samples, 0.9, options).at(-1) * 0.6) / (count - 1);
}

onEachTarget(() => {
  describe.each(['auto', ...ALGORITHMS])('%s', (algorithm) => {
    const options = { algorithm };

    test.each([100, 101])('nothing wraps round on %d points', (count) => {
      const result = gl(linspace(0, 1, count), (t) => t ** 3, 0.6, options);
      expect(result).toHaveLength(count);
      expect(Math.abs(result[0])).toBeLessThanOrEqual(algorithm === 'fft' ? 1e-14 : 0);
      expectClose(result.at(-1), powerDerivative(3, 0.6, 1), 0.01);
    });

    test.each([999, 1000, 1024, 1025])('the integral of t² on %d points', (count) => {
      expectClose(
        integral(linspace(0, 5, count), square, 0.5, options).at(-1),
        33.6417669602688,
        4e-7,
      );
    });

    test('a constant', () => {
      expectClose(gl(unit, () => 1, 0.5, options).at(-1), 0.5641895835477563, 2e-5);
      expectClose(rl(unit, () => 1, 0.5, options).at(-1), 0.5641895835477563, 1e-14);
      expect(caputo(unit, () => 1, 0.5, options).every((value) => value === 0)).toBe(true);
    });

    test('a large offset, and a tiny signal', () => {
      expectClose(
        caputo(unit, (t) => 1e6 + t * t, 0.5, options).at(-1),
        HALF_DERIVATIVE_OF_SQUARE,
        1e-6,
      );
      const tiny = caputo(unit, (t) => 1e-9 * t * t, 0.5, options).at(-1);
      expectClose(tiny, 1e-9 * HALF_DERIVATIVE_OF_SQUARE, 1e-6);
    });

    test.each([0, -1e-9, 1e-9])('whole orders, moved by %d', (shift) => {
      expectClose(caputo(unit, square, 1 + shift, options).at(-1), 2, 1e-4);
      expectClose(rl(unit, square, 1 + shift, options).at(-1), 2, 1e-4);
      expectClose(gl(unit, square, 1 + shift, options).at(-1), 2, 1e-4);
      expectClose(rl(unit, square, 2 + shift, options).at(-1), 2, 1e-6);
      expectClose(integral(unit, square, 1 + shift, options).at(-1), 1 / 3, 1e-8);
    });

    test.each([7, 601, 6001])('Caputo 0.9 of t is exact on %d points', (count) => {
      expectClose(caputoOfLine(count, options), 0.9987906107845398, 1e-14);
    });

    test('Caputo of sin', () => {
      const result = caputo(unit, Math.sin, 0.5, options);
      expect(Math.abs(result[0])).toBeLessThanOrEqual(algorithm === 'fft' ? 1e-15 : 0);
      expectClose(result.at(-1), 0.8460567867241529, 1e-6);
    });
  });

  test('Caputo 0.9 of t stays exact on a million points', () => {
    expectClose(caputoOfLine(1e6), 0.9987906107845398, 1e-14);
  });

  test.each([gl, caputo, rl, integral])('%p of order 0 is f itself', (operator) => {
    const f = noise(1000);
    expectSameBits(operator(0.1, f, 0), f);
  });

  test.each([gl, rl, integral])('%p of order 1e-9 is close to f', (operator) => {
    const f = noise(1000);
    expect(maxDifference(operator(0.1, f, 1e-9).subarray(1), f.subarray(1))).toBeLessThan(1e-8);
  });

  test('a whole order has a value at the terminal', () => {
    expectClose(caputo(unit, Math.exp, 1)[0], 1, 1e-4);
    expectClose(rl(unit, Math.exp, 2)[0], 1, 1e-6);
  });

  test('the Caputo integral is the Riemann–Liouville one', () => {
    const result = new CaputoIntegral(1.5).compute(square, unit);
    expectSameBits(result, integral(unit, square, 1.5));
    expectClose(result.at(-1), powerDerivative(2, -1.5, 1), 1e-8);
  });

  test('the terminal is the first grid point', () => {
    const shifted = caputo(linspace(3, 4, 10001), (t) => (t - 3) ** 2, 0.5);
    expectClose(shifted.at(-1), HALF_DERIVATIVE_OF_SQUARE, 1e-6);
  });

  describe('the first value of a Riemann–Liouville derivative', () => {
    const first = (f, alpha) => rl(linspace(0, 1, 101), f, alpha, { atTerminal: 'limit' })[0];

    test('is f(a)·h^−α by default', () => {
      expectClose(rl(0.01, [3, 4, 5, 7], 0.5)[0], 30, 1e-15);
      expectClose(rl(0.01, [3, 4, 5, 7], 1.5)[0], 3000, 1e-15);
    });

    test.each([
      ['cos', 0.5, Infinity, Math.cos],
      ['−cos', 0.5, -Infinity, (t) => -Math.cos(t)],
      ['cos', 1.5, -Infinity, Math.cos], // Γ(−½) < 0
      ['sin', 0.5, 0, Math.sin],
      ['sin', 1.5, Infinity, Math.sin],
      ['t²', 1.5, 0, square],
      ['t⁴', 1.5, 0, (t) => t ** 4],
      ['t²', 2.5, Infinity, square],
      ['t³', 2.5, 0, (t) => t ** 3],
      ['1', 1, 0, () => 1],
    ])('as a limit, for %s at order %d, is %d', (_, alpha, expected, f) => {
      expect(first(f, alpha)).toBe(expected);
    });

    test('as a limit, is found for each series', () => {
      const { data } = rl(
        1,
        [
          [1, 0, -1],
          [2, 1, 0],
        ],
        0.5,
        { atTerminal: 'limit', axis: 0 },
      );
      expect([...data.subarray(0, 3)]).toEqual([Infinity, 0, -Infinity]);
      expect(data.subarray(3).every(Number.isFinite)).toBe(true);
    });
  });
});

test('a graded grid is not taken for an even one', () => {
  expectClose(caputo(unit.map(square), square, 0.5).at(-1), HALF_DERIVATIVE_OF_SQUARE, 2e-6);
  expect(() => gl(unit.map(square), square, 0.5)).toThrow(failure('UNEVEN_GRID', 'evenly spaced'));
});
