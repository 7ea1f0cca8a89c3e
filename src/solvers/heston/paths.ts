import { likelyBackend } from '../../backends/select';
import { failure } from '../../core/errors';
import { allocate, joinArrays } from '../../core/memory';
import { settings } from '../../core/settings';
import type { Steps } from '../../core/steps';
import { perform } from '../../kernels/description';
import { PATH_BLOCK, sampleCount } from '../../kernels/ensemble/job';
import { hestonWork } from '../../kernels/heston';
import { HESTON_DIMENSION } from '../../kernels/heston/job';
import type { Progress } from '../progress';
import type { Ensemble } from '../sde/solution';
import type { RoughHeston } from './problem';

/** Steps in one kernel call, in JS and for each native thread: some tens of milliseconds. */
const BATCH_STEPS = { js: 2 ** 16, native: 2 ** 21 };

/** A whole number of blocks, so that the statistics do not depend on it. */
function batchPaths({ plan: { steps }, paths, kernels }: RoughHeston): number {
  const blocks = (size: number): number => PATH_BLOCK * Math.ceil(size / (PATH_BLOCK * steps));
  return likelyBackend(kernels, hestonWork(steps, paths)) === 'js'
    ? blocks(BATCH_STEPS.js)
    : blocks(BATCH_STEPS.native) * settings().threads;
}

/** No path fails by itself: the steps keep the variance from 0 up, so only the scale can be too large. */
export function* simulateHestonPaths(heston: RoughHeston, onProgress?: Progress): Steps<Ensemble> {
  const { plan, paths, keepFinal, observables, kernels } = heston;
  const [batch, sampled] = [batchPaths(heston), sampleCount(plan) * HESTON_DIMENSION];
  const final = kernels.allocate((keepFinal ? paths : Math.min(paths, batch)) * HESTON_DIMENSION);
  const samples = kernels.allocate(paths * sampled);
  const statistics = allocate(1 + 2 * (plan.steps + 1) * HESTON_DIMENSION).fill(0);
  const observed = new Float64Array(observables?.length ?? 1);
  for (let first = 0; first < paths; first += batch) {
    const end = Math.min(first + batch, paths);
    const firstPath = heston.firstPath + first;
    const fine = final
      .subarray(keepFinal ? first * HESTON_DIMENSION : 0)
      .subarray(0, (end - first) * HESTON_DIMENSION);
    yield* perform(kernels.heston, {
      plan,
      firstPath,
      final: fine,
      samples: samples.subarray(first * sampled, end * sampled),
      statistics,
    });
    // The state is a running sum, so an overflow at any step shows in the last means.
    const last = 1 + 2 * plan.steps * HESTON_DIMENSION;
    if (!Number.isFinite(statistics[last]) || !Number.isFinite(statistics[last + 2]))
      throw failure(
        'OVERFLOW',
        'The variance overflows float64. Rescale v0, theta, lambda, nu or tEnd.',
      );
    if (observables) yield* observables.add({ firstPath, fine }, observed);
    onProgress?.(end / paths);
  }
  return {
    final: keepFinal ? final : allocate(0),
    samples,
    statistics: joinArrays([statistics, observed.subarray(1)]),
    failed: { paths: [], times: [] },
  };
}
