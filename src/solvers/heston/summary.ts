import { allocate } from '../../core/memory';
import type { Steps } from '../../core/steps';
import { sampleCount } from '../../kernels/ensemble/job';
import { HESTON_DIMENSION } from '../../kernels/heston/job';
import { meshTimes } from '../arguments';
import type { Ensemble } from '../sde/ensemble';
import { quantilesOf } from '../sde/quantiles';
import type { SdeSolution } from '../sde/types';
import type { RoughHeston } from './problem';

export function* summariseHeston(
  { plan, span, paths, keepPaths, quantiles }: RoughHeston,
  { final, samples, statistics, failed }: Ensemble,
): Steps<SdeSolution> {
  const { steps, seed, every } = plan;
  const [t, sampled] = [meshTimes(span, steps), sampleCount(plan)];
  const [mean, variance] = [1, Math.max(1, paths - 1)].map((divisor, part) => {
    const data = allocate((steps + 1) * HESTON_DIMENSION);
    for (let i = 0; i < data.length; i++) {
      const sum = statistics[1 + 2 * i + part];
      // The means are finite, so a NaN is a sum of squares that has overflowed.
      data[i] = Number.isNaN(sum) ? Infinity : sum / divisor;
    }
    return { data, shape: [steps + 1, HESTON_DIMENSION] };
  });
  const solution: SdeSolution = {
    t,
    mean,
    variance,
    final: { data: final, shape: [paths, HESTON_DIMENSION] },
    seed,
    failed,
  };
  if (every > 0)
    solution.sampleTimes = Float64Array.from(
      { length: sampled },
      (_, i) => t[Math.min(i * every, steps)],
    );
  if (keepPaths) solution.paths = { data: samples, shape: [paths, sampled, HESTON_DIMENSION] };
  if (quantiles)
    solution.quantiles = {
      data: yield* quantilesOf(samples, paths, quantiles),
      shape: [quantiles.length, sampled, HESTON_DIMENSION],
    };
  return solution;
}
