import {
  exactFractionalDerivative as derivative,
  exactFractionalIntegral as integral,
} from '../../src';
import { failure } from '../support/errors';
import { expectClose, powerDerivative } from '../support/numbers';

const TAYLOR = {
  exp: () => 1,
  sin: (k) => [0, 1, 0, -1][k % 4],
  cos: (k) => [1, 0, -1, 0][k % 4],
};

function termByTerm(kind, rate, alpha, lowest, t) {
  let sum = 0;
  for (let k = 0, factor = 1; k < 40; factor *= rate / ++k) {
    if (k >= lowest) sum += TAYLOR[kind](k) * factor * powerDerivative(k, alpha, t);
  }
  return sum;
}

describe.each(Object.keys(TAYLOR))('%s', (kind) => {
  test.each([0.3, 1.5, 2.7, 3.2])('at order %d is its Taylor series, term by term', (alpha) => {
    const f = { [kind]: -1.3 };
    expectClose(derivative('RL', f, 0.8, alpha), termByTerm(kind, -1.3, alpha, 0, 0.8), 1e-13);
    expectClose(
      derivative('caputo', f, 0.8, alpha),
      termByTerm(kind, -1.3, alpha, alpha, 0.8),
      1e-13,
    );
    expectClose(integral(f, 0.8, alpha), termByTerm(kind, -1.3, -alpha, 0, 0.8), 1e-13);
  });
});

test('published values', () => {
  expectClose(derivative('caputo', { sin: 1 }, 1, 0.5), 0.8460567867241529, 1e-15);
  expectClose(derivative('GL', { power: 0 }, 1, 0.5), 0.5641895835477563, 1e-15);
  expectClose(integral({ power: 2 }, 5, 0.5), 33.6417669602688, 1e-15);
});

test('whole orders are the ordinary derivatives, far from the terminal too', () => {
  for (const name of ['RL', 'caputo']) {
    expectClose(derivative(name, { sin: 2 }, 500, 3), -8 * Math.cos(1000), 1e-13);
    expectClose(derivative(name, { exp: -1 }, 100, 1), -Math.exp(-100), 1e-14);
    expect([...derivative(name, { cos: 3 }, [0], 2)]).toEqual([-9]);
    expect(derivative(name, { power: 1 }, 0, 2)).toBe(0);
  }
});

test('the terminal holds the limit', () => {
  expect(derivative('RL', { cos: 1 }, 0, 0.5)).toBe(Infinity);
  expect(derivative('RL', { exp: 1 }, 0, 1.5)).toBe(-Infinity);
  expect(derivative('caputo', { exp: 1 }, 0, 0.5)).toBe(0);
  expect(derivative('RL', { sin: 0 }, 0, 1.5)).toBe(0);
  expect(derivative('RL', { power: -0.5 }, 2, 0.5)).toBe(0);
});

test.each([
  [() => integral(Math.sin, 1, 0.5), 'INVALID_TYPE', 'for f'],
  [() => integral({ sin: 1, cos: 1 }, 1, 0.5), 'INVALID_TYPE', 'for f'],
  [() => integral({ exp: NaN }, 1, 0.5), 'INVALID_VALUE', 'f.exp'],
  [() => integral({ power: -1 }, 1, 0.5), 'OUT_OF_DOMAIN', 'above -1'],
  [() => derivative('caputo', { power: 0.5 }, 1, 1.5), 'OUT_OF_DOMAIN', 'above 1'],
  [() => integral({ exp: 1 }, [0, -1], 0.5), 'INVALID_VALUE', 't[1]'],
])('bad input %#', (attempt, kind, message) => expect(attempt).toThrow(failure(kind, message)));
