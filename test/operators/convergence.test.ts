import { createFractionalDerivative, createFractionalIntegral } from '../../src';
import { linspace, powerDerivative } from '../support/numbers';
import { ALGORITHMS, onEachTarget } from '../support/targets';

/** exp(t) term by term, which has every derivative nonzero at the terminal. */
function ofExponential(alpha, firstPower, t) {
  let sum = 0;
  for (let k = firstPower, factorial = 1, j = 0; k < 30; k++) {
    while (j < k) factorial *= ++j;
    sum += powerDerivative(k, alpha, t) / factorial;
  }
  return sum;
}

const derivative = createFractionalDerivative;
const CASES = [
  ...[0.3, 0.5, 1.5, 2.4].map((a) => [derivative('GL', a), 1, (t) => ofExponential(a, 0, t)]),
  ...[0.3, 0.5, 0.9, 1.3, 1.5, 1.8, 2.5].flatMap((a) => {
    const order = Math.ceil(a) + 1 - a;
    return [
      [derivative('caputo', a), order, (t) => ofExponential(a, Math.ceil(a), t)],
      [derivative('RL', a), order, (t) => ofExponential(a, 0, t)],
    ];
  }),
  ...[1, 2, 3].flatMap((a) =>
    ['GL', 'caputo', 'RL'].map((name) => [derivative(name, a), 1, Math.exp]),
  ),
  ...[0.4, 0.5, 1, 1.5, 3.2, 10].map((a) => [
    createFractionalIntegral('RL', a),
    2,
    (t) => ofExponential(-a, 0, t),
  ]),
].map(([op, order, exact]) => ({
  op,
  order,
  exact,
  name: `${op.definition} ${op.kind} ${op.order}`,
}));

function observedOrder(op, exact, steps, end, options) {
  const [coarse, fine] = [steps, 2 * steps].map((count) =>
    Math.abs(op.compute(Math.exp, linspace(0, end, count + 1), options).at(-1) - exact(end)),
  );
  return Math.log2(coarse / fine);
}

onEachTarget(() => {
  test.each(CASES)('$name converges at order $order', ({ op, order, exact }) => {
    expect(op.convergenceOrder).toBeCloseTo(order, 12);
    for (const algorithm of ALGORITHMS) {
      expect(Math.abs(observedOrder(op, exact, 1024, 2, { algorithm }) - order)).toBeLessThan(0.07);
    }
  });

  // Rounding, which grows like h^−α, soon hides the order of these. Exact samples avoid that.
  test.each([3.5, 5.25, 9.5])('Caputo %d converges on whole-number samples', (alpha) => {
    const m = Math.ceil(alpha);
    const op = derivative('caputo', alpha);
    const falling = (n, count) =>
      count === 0 ? 1 : ((n - count + 1) * falling(n, count - 1)) / count;
    // C(t, m + 1) has the m-th derivative t − m/2.
    const relativeError = (end) => {
      const exact =
        powerDerivative(1, alpha - m, end) - (m / 2) * powerDerivative(0, alpha - m, end);
      const f = linspace(0, end, end + 1).map((n) => Math.round(falling(n, m + 1)));
      return Math.abs(op.compute(f, 1).at(-1) - exact) / end ** (m + 1 - alpha);
    };
    expect(
      Math.abs(Math.log2(relativeError(32) / relativeError(64)) - (m + 1 - alpha)),
    ).toBeLessThan(0.07);
  });

  test.each([1.5, 2.5, 4.2])('order %d is exact for a polynomial of degree ⌈α⌉', (alpha) => {
    const coefficients = [3, -2, 5, 1, -4, 2].slice(0, Math.ceil(alpha) + 1);
    const f = linspace(0, 299, 300).map((t) => coefficients.reduceRight((sum, c) => sum * t + c));
    const result = derivative('RL', alpha).compute(f, 1);
    for (const t of [1, 2, 3, 63, 64, 65, 128, 299]) {
      const terms = coefficients.map((c, k) => c * powerDerivative(k, alpha, t));
      const size = terms.reduce((sum, term) => sum + Math.abs(term), 0);
      expect(Math.abs(result[t] - terms.reduce((a, b) => a + b))).toBeLessThan(1e-12 * size);
    }
  });
});
