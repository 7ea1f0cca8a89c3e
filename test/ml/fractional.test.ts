import {
  FractionalOrder,
  optimizedCaputo,
  optimizedGrunwaldLetnikov,
  riemannLiouvilleIntegral,
} from '../../src';
import { planCache } from '../../src/core/cache';
import {
  BoundedAlphaParameter,
  caputo,
  fractionalIntegral,
  grunwaldLetnikov,
  mittagLeffler,
  randn,
  SpectralFractionalDerivative,
  tensor,
} from '../../src/ml';
import slopes from '../fixtures/order_slopes.json';
import { failure } from '../support/errors';
import { expectAdjoint, expectGradients, leaf, parameter } from '../support/gradients';
import { expectClose, maxAbs, maxDifference } from '../support/numbers';
import { onEachTarget } from '../support/targets';

const { apply } = SpectralFractionalDerivative;
const OPERATORS = [
  ['grunwaldLetnikov', grunwaldLetnikov, optimizedGrunwaldLetnikov],
  ['caputo', caputo, optimizedCaputo],
  ['fractionalIntegral', fractionalIntegral, riemannLiouvilleIntegral],
];
const KERNELS = [{}, { kernel: 'weyl' }, { kernel: 'tempered', lambda: 0.3 }];

/** The real part of the inverse DFT of the symbol times the DFT, term by term. */
function byDefinition(x, alpha, { kernel = 'riesz', lambda = 0, step = 1 }) {
  const n = x.length;
  const y = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    const k = (2 * Math.PI * (2 * j > n ? j - n : j)) / (n * step);
    const [size, angle] = [
      Math.hypot(lambda, k) ** alpha,
      kernel === 'riesz' ? 0 : alpha * Math.atan2(k, lambda),
    ];
    for (let to = 0; to < n; to++)
      for (let from = 0; from < n; from++)
        y[to] +=
          (size * x[from] * Math.cos(angle + (2 * Math.PI * ((j * (to - from)) % n)) / n)) / n;
  }
  return y;
}

onEachTarget(({ cpu }) => {
  describe.each(OPERATORS)('%s', (_, operator, plain) => {
    test.each([0, 0.4, 1, 1.6, 2, 3.3])(
      'of order %f has the plain values, and their transpose',
      (alpha) => {
        for (const [shape, axis] of [
          [[7], 0],
          [[2, 300, 3], 1],
          [[2, 1100], -1],
        ]) {
          const x = randn(shape, { seed: 1 });
          const expected = plain(0.1, x.toNdArray(), alpha, { axis }).data;
          expect(maxDifference(operator(x, alpha, { axis, step: 0.1 }).data, expected)).toBe(0);
          expectAdjoint((input) => operator(input, alpha, { axis, step: 0.1 }), shape);
        }
      },
    );

    test.each([0.01, 0.4, 1.6, 2.5])('has exact gradients at the order %f', (order) => {
      for (const shape of cpu
        ? [
            [9, 2],
            [700, 2],
          ]
        : [[200, 1]]) {
        const [x, alpha] = [leaf(shape), parameter(order)];
        expectGradients(
          () => operator(x, alpha, { axis: 0, step: 0.3 }),
          cpu ? [x, alpha] : [alpha],
        );
      }
    });
  });

  describe.each(KERNELS)('the spectral derivative %j', (kernel) => {
    test.each([1, 2, 3, 8, 31, 64, 65])('equals its definition on %i samples', (length) => {
      const x = randn([length], { seed: length });
      for (const alpha of [0, 0.5, 1, 1.7]) {
        const options = { ...kernel, step: 0.25 };
        const expected = byDefinition(x.data, alpha, options);
        expect(maxDifference(apply(x, alpha, -1, 'fft', options).data, expected)).toBeLessThan(
          1e-13 * (1 + maxAbs(expected)),
        );
      }
    });

    test.each([128, 256, 4096, 2 ** 16])('scales and shifts each wave on %i samples', (length) => {
      const { kernel: name = 'riesz', lambda = 0 } = kernel;
      // The waves of each power of two lie in a factor of their own.
      const cycles = [3, ...Array.from({ length: Math.log2(length) - 1 }, (_, i) => 2 ** i)];
      const waves = (alpha) =>
        Float64Array.from({ length }, (_, n) =>
          cycles.reduce((sum, j) => {
            const k = (2 * Math.PI * j) / length;
            const shift = name === 'riesz' ? 0 : alpha * Math.atan2(k, lambda);
            const angle = (2 * Math.PI * ((j * n) % length)) / length + Math.log(j) + shift;
            return sum + Math.hypot(lambda, k) ** alpha * Math.cos(angle);
          }, 0),
        );
      const found = apply(waves(0), 0.6, -1, 'fft', kernel).data;
      expect(maxDifference(found, waves(0.6))).toBeLessThan(1e-13 * cycles.length);
    });

    test('has exact gradients, and its transpose', () => {
      for (const [shape, axis] of [
        [[2, 16], -1],
        [[2, 15, 3], 1],
        [[1024], 0],
      ]) {
        const [x, alpha] = [leaf(shape), parameter(0.7)];
        expectGradients(
          () => apply(x, alpha, axis, 'fft', { ...kernel, step: 0.5 }),
          cpu ? [x, alpha] : [alpha],
        );
        expectAdjoint((input) => apply(input, 1.3, axis, 'fft', kernel), shape);
      }
    });
  });
});

test('the Weyl derivative shifts a wave, drops a constant, and leaves the Nyquist wave real', () => {
  const t = Array.from({ length: 12 }, (_, n) => (Math.PI * n) / 6);
  const y = apply(
    t.map((s) => 5 + Math.sin(2 * s) + Math.cos(6 * s)),
    0.5,
    0,
    'fft',
    { kernel: 'weyl', step: Math.PI / 6 },
  );
  const expected = t.map(
    (s) => Math.SQRT2 * Math.sin(2 * s + Math.PI / 4) + Math.sqrt(3) * Math.cos(6 * s),
  );
  expect(maxDifference(y.data, expected)).toBeLessThan(1e-13);
});

test.each([1, 2])('gradients in the order at the whole order %i', (order) => {
  const [x, alpha] = [randn([300], { seed: 1 }), parameter(order)];
  for (const operator of [grunwaldLetnikov, fractionalIntegral, apply])
    expectGradients(() => operator(x, alpha), [alpha]);
  const slopeAt = (value) => {
    const near = parameter(value);
    caputo(x, near).slice(1).square().sum().backward();
    return near.grad.item();
  };
  expectClose(slopeAt(order), slopeAt(order - 1e-9), 1e-7);
});

test('the gradient in the order is right at long lags', () => {
  // The integral of 1 is t^α / Γ(α + 1), whose slope at α = 1 is t·(ln t − ψ(2)).
  const [length, alpha] = [2 ** 18, parameter(1)];
  fractionalIntegral(new Float64Array(length + 1).fill(1), alpha)
    .slice(-1)
    .backward();
  expectClose(alpha.grad.item(), length * (Math.log(length) - 0.42278433509846713), 1e-12);
});

test('an order that is learnt leaves no plans in the cache', () => {
  const x = leaf([500]);
  apply(x, 0.5);
  const set = jest.spyOn(planCache, 'set');
  for (const operator of [grunwaldLetnikov, caputo, fractionalIntegral, apply])
    operator(x, parameter(0.123)).sum().backward();
  expect(set).not.toHaveBeenCalled();
  set.mockRestore();
});

describe('mittagLeffler', () => {
  test('has the gradients in α and β that mpmath gives', () => {
    for (const [a, b, z, ...expected] of slopes) {
      const [alpha, beta] = [parameter(a), parameter(b)];
      mittagLeffler(z, alpha, beta).backward();
      const error =
        maxDifference([alpha.grad.item(), beta.grad.item()], expected) / maxAbs(expected);
      expect({ a, b, z, error: error < 1e-10 || error }).toEqual({ a, b, z, error: true });
    }
  });

  test.each([0.3, 0.8, 1, 1.9])('has exact gradients at the order %f', (order) => {
    const [z, alpha, beta] = [
      parameter([-1e4, -40, -3, -0.5, 0, 0.7, 1.5]),
      parameter(order),
      parameter(1.2),
    ];
    expectGradients(() => mittagLeffler(z, alpha, beta), [z, alpha, beta], 1e-5);
  });

  test('has finite gradients far out on the negative axis', () => {
    const alpha = parameter(0.5);
    mittagLeffler(-1e200, alpha).backward();
    // E = −1/(z·Γ(1 − α)), and ψ(½) = −1.9635…
    expectClose(alpha.grad.item(), (-1.9635100260214235 / Math.sqrt(Math.PI)) * 1e-200, 1e-10);
  });
});

test('BoundedAlphaParameter', () => {
  const alpha = new BoundedAlphaParameter({ alphaInit: new FractionalOrder(0.3) });
  expectClose(alpha.value().item(), 0.3, 1e-15);
  const x = randn([32], { seed: 1 });
  expectGradients(() => apply(x, alpha.value(), -1, 'fft').square().sum(), alpha.parameters());
  for (const [rho, bound] of [
    [-1e3, 0.001],
    [1e3, 1.999],
  ]) {
    alpha.rho.data[0] = rho;
    expect(alpha.value().item()).toBe(bound);
  }
  expect(new BoundedAlphaParameter().rho.item()).toBeCloseTo(0, 14);
});

test.each([
  [() => caputo([1, 2], -1), 'INVALID_ORDER', 'alpha'],
  [() => caputo([1, 2], tensor(NaN)), 'INVALID_ORDER', 'alpha'],
  [() => caputo([1, 2], tensor([1, 2])), 'INVALID_SHAPE', 'one value'],
  [() => caputo([1, 2], new BoundedAlphaParameter()), 'INVALID_TYPE', 'value()'],
  [() => caputo([1, 2], 1.5), 'TOO_SHORT', 'at least 4'],
  [() => caputo(1, 0.5), 'INVALID_SHAPE', 'axis'],
  [() => grunwaldLetnikov([1], 0.5, { step: 0 }), 'INVALID_VALUE', 'step'],
  [() => apply([1], 0.5, 1), 'INVALID_VALUE', 'axis'],
  [() => apply([1], 0.5, 0, 'mellin'), 'INVALID_VALUE', 'method'],
  [() => apply([1], 0.5, 0, 'fft', { lambda: 1 }), 'NOT_SUPPORTED', 'tempered'],
  [() => apply([1, 2], 5, 0, 'fft', { step: 1e-100 }), 'OVERFLOW', 'Rescale'],
  [() => mittagLeffler(1, parameter(3)), 'OUT_OF_DOMAIN', 'gradient'],
  [() => mittagLeffler(1, 0), 'INVALID_ORDER', 'alpha'],
  [() => new BoundedAlphaParameter({ alphaInit: 2 }), 'INVALID_ORDER', 'below 1.999'],
  [() => new BoundedAlphaParameter({ alphaMin: 1, alphaMax: 0.5 }), 'INVALID_VALUE', 'alphaMax'],
])('refuses %s', (call, kind, text) => {
  expect(call).toThrow(failure(kind, text));
});
