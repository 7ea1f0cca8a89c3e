import { allocate } from '../../core/memory';
import type { Steps } from '../../core/steps';
import { type EnsembleJob, type EnsemblePlan, sampleCount } from '../../kernels/ensemble/job';
import { meshTimes, type TimeSpan } from '../arguments';
import type { Observables } from './observables';
import { quantilesOf } from './quantiles';
import type { Sampling } from './sampling';
import type { SdeSolution } from './types';

/**
 * The results of a range of paths, laid out as in EnsembleJob. Its statistics go on, with no count of their
 * own, with those of the coarse run and those of the observables.
 */
export interface Ensemble extends Pick<EnsembleJob, 'final' | 'samples' | 'statistics'> {
  readonly failed: SdeSolution['failed'];
}

export type Moments = Pick<SdeSolution, 'mean' | 'variance'>;

/** Of a run whose statistics start at `first`. The paths are finite, so a NaN among its squares is an overflow. */
export function momentsOf(
  statistics: Float64Array,
  first: number,
  steps: number,
  dimension: number,
): Moments {
  const [mean, variance] = [1, Math.max(1, statistics[0] - 1)].map((divisor, part) => {
    const data = allocate((steps + 1) * dimension);
    for (let i = 0; i < data.length; i++) {
      const sum = statistics[first + 2 * i + part];
      data[i] = Number.isNaN(sum) ? Infinity : sum / divisor;
    }
    return { data, shape: [steps + 1, dimension] };
  });
  return { mean, variance };
}

interface Simulated extends Sampling {
  readonly plan: Pick<EnsemblePlan, 'steps' | 'seed' | 'every'>;
  readonly span: TimeSpan;
  readonly observables: Observables | undefined;
}

export function* solutionOf(
  { plan, span, dimension, paths, keepPaths, quantiles, observables }: Simulated,
  { final, samples, statistics, failed }: Ensemble,
  moments: Moments,
): Steps<SdeSolution> {
  const { steps, seed, every } = plan;
  const [t, sampled] = [meshTimes(span, steps), sampleCount(plan)];
  const solution: SdeSolution = {
    t,
    ...moments,
    final: { data: final, shape: [final.length / dimension, dimension] },
    seed,
    failed,
  };
  if (observables)
    solution.observables = observables.estimates(
      statistics[0],
      statistics.subarray(statistics.length + 1 - observables.length),
    );
  if (every > 0)
    solution.sampleTimes = Float64Array.from(
      { length: sampled },
      (_, i) => t[Math.min(i * every, steps)],
    );
  if (keepPaths) solution.paths = { data: samples, shape: [paths, sampled, dimension] };
  if (quantiles)
    solution.quantiles = {
      data: yield* quantilesOf(samples, paths, quantiles),
      shape: [quantiles.length, sampled, dimension],
    };
  return solution;
}
