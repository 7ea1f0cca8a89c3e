import { optimizedCaputo, optimizedGrunwaldLetnikov, riemannLiouvilleIntegral } from '../../src';
import { grunwald } from '../../src/history/schemes/grunwald';
import { l1 } from '../../src/history/schemes/l1';
import { productTrapezoid } from '../../src/history/schemes/trapezoid';
import { reciprocalGamma } from '../../src/special/reciprocal-gamma';
import fixture from '../fixtures/weights.json';
import { expectClose } from '../support/numbers';
import { onEachTarget } from '../support/targets';

const ORDERS = fixture.orders.map((alpha, row) => ({ alpha, row }));

test('1/Γ matches mpmath, next to its zeros too', () => {
  for (const [x, expected] of fixture.reciprocalGamma)
    expectClose(reciprocalGamma(x), expected, 1e-15);
});

describe.each([
  ['grunwald', (alpha) => grunwald(alpha).weight],
  ['l1', (alpha) => l1(alpha).weight],
  ['trapezoid', (alpha) => productTrapezoid(alpha).weight],
  ['trapezoidFirstSample', (alpha) => productTrapezoid(alpha).terminals[0].column],
])('%s weights match mpmath', (name, weightsFor) => {
  test.each(ORDERS)('at order $alpha', ({ alpha, row }) => {
    const weight = weightsFor(alpha);
    fixture.lags.forEach((lag, i) => expectClose(weight(lag), fixture[name][row][i], 5e-15));
  });
});

onEachTarget(() => {
  const length = 2 ** 20 + 1;
  const impulseAt = (index) => new Float64Array(length).fill(1, index, index + 1);
  const expectWeights = (result, expected, delay) => {
    fixture.lags.forEach((lag, i) => expectClose(result[lag + delay], expected[i], 1e-12));
  };

  test.each(ORDERS.filter(({ alpha }) => alpha < 2))(
    'the response to an impulse is the weights from mpmath, at order $alpha',
    ({ alpha, row }) => {
      expectWeights(optimizedGrunwaldLetnikov(1, impulseAt(0), alpha), fixture.grunwald[row], 0);
      expectWeights(riemannLiouvilleIntegral(1, impulseAt(1), alpha), fixture.trapezoid[row], 1);
      const firstSample = riemannLiouvilleIntegral(1, impulseAt(0), alpha);
      expectWeights(firstSample, fixture.trapezoidFirstSample[row], 0);
      if (alpha > 1) return;
      expectWeights(
        optimizedCaputo(1, new Float64Array(length).fill(1, 1), alpha),
        fixture.l1[row],
        1,
      );
    },
  );
});
