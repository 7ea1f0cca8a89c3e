// Holds each scheme with fixed steps to what its file declares.

import { gamma } from 'mathjs/number';

import { mittagLeffler, solveFractionalOde as solve } from '../../src';
import { requireBackend } from '../../src/backends/devices';
import { SCHEMES } from '../../src/solvers/ode/schemes/catalogue';
import { failure } from '../support/errors';
import { maxAbs, maxDifference } from '../support/numbers';
import { onEachCpuTarget } from '../support/targets';

const last = ({ y }) => y.data.at(-1);

/** The order at the end of the span, between these steps and twice as many. */
function orderOf(problem, exact, steps = 512) {
  const [coarse, fine] = [steps, 2 * steps].map((count) =>
    Math.abs(last(solve({ ...problem, steps: count })) - exact),
  );
  return Math.log2(coarse / fine);
}

describe.each(Object.entries(SCHEMES))('%s', (scheme, declared) => {
  const { convergenceOrder, maxOrder = 10, meshes, stability, kernel } = declared;
  const gradings = meshes.map((mesh) => ({ even: 1, graded: 2 })[mesh]);
  const relaxation = { alpha: 0.7, rhs: '-y', y0: 1, tSpan: [0, 1], steps: 100, scheme };

  onEachCpuTarget(() => {
    test.each([0.4, 1, 1.6, 2.5].filter((alpha) => alpha <= maxOrder))(
      'converges at its order for α = %d',
      (alpha) => {
        // y = 1 + t + t⁴ above order 1, and 1 + t⁴ up to it, from t = 2.
        const slope = alpha > 1 ? 1 : 0;
        const problem = {
          alpha,
          rhs: 'c * (t - 2)^(4 - a) + (1 + s * (t - 2) + (t - 2)^4)^2 / 4 - y^2 / 4',
          scheme,
          y0: 1,
          initialDerivatives: [1, 0].slice(0, Math.ceil(alpha) - 1),
          tSpan: [2, 3],
          params: { a: alpha, s: slope, c: 24 / gamma(5 - alpha) },
        };
        for (const grading of gradings)
          expect(
            Math.abs(orderOf({ ...problem, grading }, 2 + slope) - convergenceOrder(alpha)),
          ).toBeLessThan(0.15);
      },
    );

    test('keeps its order with lower terms', () => {
      // y = 1 + t³ in D^0.9 y + 2·D^0.4 y + 3y
      const problem = {
        alpha: 0.9,
        terms: [
          { order: 0.4, coefficient: 2 },
          { order: 0, coefficient: 3 },
        ],
        rhs: (t) => (6 * t ** 2.1) / gamma(3.1) + (12 * t ** 2.6) / gamma(3.6) + 3 + 3 * t ** 3,
        y0: 1,
        tSpan: [0, 1],
        scheme,
      };
      for (const grading of gradings)
        expect(orderOf({ ...problem, grading }, 2)).toBeGreaterThan(convergenceOrder(0.9) - 0.15);
    });
  });

  test(`is ${stability}`, () => {
    const stiff = (alpha) => solve({ ...relaxation, alpha, rhs: '-1e8 * y' });
    for (const alpha of [0.5, 1]) {
      if (stability === 'explicit') expect(() => stiff(alpha)).toThrow(failure('BLOW_UP', /./));
      else expect(maxAbs(stiff(alpha).y.data)).toBeLessThanOrEqual(1);
    }
    if (stability !== 'explicit')
      expect(Math.abs(last(stiff(1))) < 1e-6).toBe(stability === 'L-stable');
  });

  test('refuses the meshes and orders that it does not declare', () => {
    const graded = () => last(solve({ ...relaxation, grading: 2 }));
    if (meshes.includes('graded')) expect(graded()).toBeCloseTo(mittagLeffler(-1, 0.7), 1);
    else expect(graded).toThrow(failure('NOT_SUPPORTED', scheme));
    const high = () => solve({ ...relaxation, alpha: 1.5, initialDerivatives: [0] });
    if (maxOrder < 1.5) expect(high).toThrow(failure('INVALID_ORDER', scheme));
  });

  test(`runs ${kernel ? 'in' : 'without'} the native ODE kernel, with the results of JS`, () => {
    const spy = jest.spyOn(requireBackend('native').explicitOde, 'run');
    const [js, native] = ['js', 'native'].map(
      (backend) => solve({ ...relaxation, backend }).y.data,
    );
    expect(spy.mock.calls.length > 0).toBe(kernel !== undefined);
    expect(maxDifference(js, native)).toBeLessThan(1e-13);
    spy.mockRestore();
  });
});
