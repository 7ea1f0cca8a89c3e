import {
  convergenceStudy,
  createFractionalDerivative as derivative,
  estimateError,
  exactFractionalDerivative,
} from '../../src';
import { failure } from '../support/errors';
import { expectClose, linspace, maxAbs, noise } from '../support/numbers';

describe.each([
  ['caputo', 'l1', 1.5],
  ['RL', 'lubich', 2],
  ['GL', 'grunwald', 1],
  ['caputo', 'l1-2', 2.5],
])('%s by %s', (name, scheme, order) => {
  const op = derivative(name, 0.5, { scheme });
  const exact = (t) => exactFractionalDerivative(name, { exp: 2 }, t, 0.5);
  const f = (t) => Math.exp(2 * t);

  test('estimateError finds the true error and the order', () => {
    const t = linspace(0, 1, 1000);
    for (const { result, error, maxError, observedOrder } of [
      estimateError(op, f, t),
      estimateError(op, t.map(f), t[1]),
    ]) {
      const truth = exact(t).map((value, n) => Math.abs(value - result[n]));
      expectClose(error[801], truth[801], 0.1);
      expectClose(maxError, maxAbs(truth.subarray(125, 875)), 0.1);
      expectClose(observedOrder, order, 0.05);
    }
  });

  test('convergenceStudy does too, with the exact result or without', () => {
    const [known, guessed] = [exact, undefined].map((given) =>
      convergenceStudy(op, f, { span: [0, 1], exact: given }),
    );
    expect(known.rows.map(({ steps }) => steps)).toEqual([32, 64, 128, 256, 512]);
    expect(known.expectedOrder).toBe(order);
    for (const study of [known, guessed]) expectClose(study.observedOrder, order, 0.05);
    expectClose(guessed.rows[4].error, known.rows[4].error, 0.1);
  });
});

test('right-sided, uneven and periodic operators', () => {
  const t = linspace(0, 1, 803).map((u) => u + u * u);
  expectClose(
    estimateError(derivative('caputo', 0.5, { side: 'right' }), Math.exp, t).observedOrder,
    1.5,
    0.05,
  );
  const weyl = derivative('weyl', 0.5, { boundary: 'periodic' });
  expect(
    estimateError(weyl, Math.sin, linspace(0, 2 * Math.PI, 65).subarray(0, 64)).maxError,
  ).toBeLessThan(1e-13);
  expect(
    convergenceStudy(weyl, Math.sin, {
      span: [0, 2 * Math.PI],
      exact: (x) => Math.sin(x - Math.PI / 4),
    }).rows[0].error,
  ).toBeLessThan(1e-14);
});

test('a singular function and noise show as a low order', () => {
  const op = derivative('caputo', 0.5, { scheme: 'lubich3' });
  expectClose(convergenceStudy(op, Math.sqrt, { span: [0, 1] }).observedOrder, 1.5, 0.05);
  expect(estimateError(op, noise(999), 1).observedOrder).toBeLessThan(0.3);
});

const op = derivative('caputo', 0.5);

test.each([
  [() => estimateError('caputo', noise(99), 1), 'INVALID_TYPE', 'for operator'],
  [() => estimateError(op, noise(9), 1), 'TOO_SHORT', 'at least 33'],
  [() => estimateError(op, [noise(99)], 1), 'INVALID_TYPE', 'one series'],
  [() => convergenceStudy(op, Math.exp), 'INVALID_TYPE', 'options.span'],
  [
    () => convergenceStudy(op, Math.exp, { span: [0, 1], levels: 40 }),
    'INVALID_VALUE',
    'options.levels',
  ],
  [
    () => convergenceStudy(derivative('RL', 1, { scheme: 'spectral' }), Math.exp, { span: [0, 1] }),
    'NOT_SUPPORTED',
    'spectral',
  ],
])('bad input %#', (attempt, kind, message) => expect(attempt).toThrow(failure(kind, message)));
