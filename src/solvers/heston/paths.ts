import { likelyBackend } from '../../backends/select';
import { failure } from '../../core/errors';
import { allocate } from '../../core/memory';
import { settings } from '../../core/settings';
import type { Steps } from '../../core/steps';
import { perform } from '../../kernels/description';
import { PATH_BLOCK, sampleCount } from '../../kernels/ensemble/job';
import { hestonWork } from '../../kernels/heston';
import { HESTON_DIMENSION } from '../../kernels/heston/job';
import type { Progress } from '../progress';
import type { Ensemble } from '../sde/ensemble';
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
  const { plan, paths, firstPath, kernels } = heston;
  const final = kernels.allocate(paths * HESTON_DIMENSION);
  const samples = kernels.allocate(final.length * sampleCount(plan));
  const statistics = allocate(1 + 2 * (plan.steps + 1) * HESTON_DIMENSION).fill(0);
  for (let first = 0, batch = batchPaths(heston); first < paths; first += batch) {
    const end = Math.min(first + batch, paths);
    const rowsOf = (array: Float64Array): Float64Array =>
      array.subarray(first * (array.length / paths), end * (array.length / paths));
    yield* perform(kernels.heston, {
      plan,
      firstPath: firstPath + first,
      final: rowsOf(final),
      samples: rowsOf(samples),
      statistics,
    });
    // The state is a running sum, so an overflow at any step shows in the last means.
    const last = 1 + 2 * plan.steps * HESTON_DIMENSION;
    if (!Number.isFinite(statistics[last]) || !Number.isFinite(statistics[last + 2]))
      throw failure(
        'OVERFLOW',
        'The variance overflows float64. Rescale v0, theta, lambda, nu or tEnd.',
      );
    onProgress?.(end / paths);
  }
  return { final, samples, statistics, failed: { paths: [], times: [] } };
}
