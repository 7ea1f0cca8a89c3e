// What any GPU must do beyond the conformance tests.

import * as hpfracc from '../../src';
import { IntelligentBackendSelector } from '../../src';
import { failure } from '../support/errors';
import { expectSameBits, linspace, maxAbs, maxDifference, noise } from '../support/numbers';
import { ALGORITHMS, onTheGpu } from '../support/targets';

const caputo = hpfracc.createFractionalDerivative('caputo', 0.5);
const SDE = {
  alpha: 0.75,
  drift: '-x',
  diffusion: '0.3 * x',
  x0: 1,
  tSpan: [0, 1],
  steps: 300,
  seed: 2 ** 45 + 1,
};

function expectAgreement(compute, tolerance) {
  const [gpu, js] = ['gpu', 'js'].map(compute);
  expect(maxDifference(gpu, js)).toBeLessThan(tolerance * maxAbs(js));
}

onTheGpu(() => {
  test('the manager knows the device', () => {
    expect(hpfracc.BackendManager.getAvailableBackends()).toEqual(['js', 'native', 'gpu']);
    expect(hpfracc.BackendManager.getInfo()).toMatchObject({
      backend: 'gpu',
      gpu: expect.stringMatching(/./),
      unavailable: {},
    });
  });

  test.each([
    ['uneven grids', () => caputo.compute([1, 2, 3], [0, 1, 3])],
    ['streams', () => caputo.stream({ step: 1 })],
    [
      'ODEs',
      () => hpfracc.solveFractionalOde({ alpha: 0.5, rhs: '-y', y0: 1, tSpan: [0, 1], steps: 4 }),
    ],
    ['is a function', () => hpfracc.solveFractionalSde({ ...SDE, drift: () => 0 })],
    ['"implicit"', () => hpfracc.solveFractionalSde({ ...SDE, scheme: 'implicit' })],
    ['precision 32', () => hpfracc.solveFractionalSde({ ...SDE, precision: 32 })],
    ['spectral', () => caputo.compute(Math.sin, [0, 1], { scheme: 'spectral', backend: 'gpu' })],
  ])('what it has no kernel for is refused, never swapped: %s', (what, call) => {
    expect(call).toThrow(failure('NOT_SUPPORTED', what));
  });

  test.each(ALGORITHMS)('%s takes every layout, at the edges of its tiles', (algorithm) => {
    for (const shape of [
      [1, 1, 1],
      [5, 1, 3],
      [300, 4, 1],
      [2, 239, 33],
      [3, 241, 2],
      [1, 319, 1],
      [7, 321, 1],
      [2, 641, 31],
    ]) {
      const f = { data: noise(shape[0] * shape[1] * shape[2]), shape };
      const op = hpfracc.createFractionalDerivative(shape[1] < 4 ? 'GL' : 'RL', 1.5);
      expectAgreement((backend) => op.compute(f, 0.1, { backend, algorithm, axis: 1 }).data, 1e-13);
    }
  });

  test('a seed gives the paths that it gives on the processor', () => {
    const problem = { ...SDE, paths: 70, firstPath: 2 ** 32 - 5, keepPaths: true, every: 7 };
    for (const part of ['paths', 'mean', 'variance'])
      expectAgreement(
        (backend) => hpfracc.solveFractionalSde({ ...problem, backend })[part].data,
        1e-12,
      );
  });

  test('so does a program too large for shared memory, over several launches', () => {
    const drift = Array.from({ length: 30 }, (_, k) => `sin(${k + 2} * x) / ${k + 40}`).join(' - ');
    expectAgreement(
      (backend) =>
        hpfracc.solveFractionalSde({ ...SDE, drift, steps: 1501, paths: 3, backend }).final.data,
      1e-11,
    );
  });

  test('async calls at once give the bits of sync calls', async () => {
    const inputs = Array.from({ length: 12 }, (_, i) => noise(500 + 300 * i, i + 1));
    const options = (i) => ({ algorithm: ALGORITHMS[i % 3] });
    const results = await Promise.all(inputs.map((f, i) => caputo.computeAsync(f, 1, options(i))));
    inputs.forEach((f, i) => expectSameBits(results[i], caputo.compute(f, 1, options(i))));
  });

  test('a selector can be calibrated with it', () => {
    const selector = hpfracc.calibrateSelector(new IntelligentBackendSelector(), { maxSize: 2048 });
    const { estimates } = selector.explain({
      operationType: 'mittag_leffler_complex',
      dataSize: 2048,
    });
    expect(estimates.find(({ backend }) => backend === 'gpu')).toMatchObject({
      samples: 5,
      transferBytes: 32 * 2048,
    });
  });

  test('panels and single points agree with the processor', () => {
    expectAgreement(
      (backend) => hpfracc.mittagLeffler(linspace(-40, 2, 20001), 0.8, 1.1, { backend }),
      1e-13,
    );
  });
});
