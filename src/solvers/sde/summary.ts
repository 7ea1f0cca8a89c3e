import type { NdArray } from '../../core/arrays';
import { failure } from '../../core/errors';
import { allocate } from '../../core/memory';
import type { Steps } from '../../core/steps';
import {
  type EnsembleJob,
  type EnsemblePlan,
  isSingle,
  sampleCount,
} from '../../kernels/ensemble/job';
import { meshTimes } from '../arguments';
import type { Level, Sde } from './problem';
import { quantilesOf } from './quantiles';
import { checkStability } from './stability';
import type { SdeSolution } from './types';

/**
 * The results of a range of paths, laid out as in EnsembleJob. Its statistics go on, with no count of their
 * own, with those of the coarse run and those of the observables.
 */
export interface Ensemble extends Pick<EnsembleJob, 'final' | 'samples' | 'statistics'> {
  readonly failed: SdeSolution['failed'];
}

/** Of a run's statistics, without their count. */
export function momentCount({ steps, x0 }: Pick<EnsemblePlan, 'steps' | 'x0'>): number {
  return 2 * (steps + 1) * x0.length;
}

export function statisticsLength({ plan, coarse, observables }: Sde): number {
  return momentCount(plan) + (coarse ? momentCount(coarse.plan) : 0) + (observables?.length ?? 1);
}

export function blowUp(path: number, time: number, seed: number, advice: string): Error {
  return Object.assign(
    failure(
      'BLOW_UP',
      `Path ${path} is not finite at t = ${time}, with the seed ${seed}. ${advice}`,
    ),
    { path, time, seed },
  );
}

/** A state of this size leaves its terms 13 digits of room in float32. */
const LEAST_SINGLE = 1e-25;

function checkSingleRange(mean: Float64Array, variance: Float64Array, dimension: number): void {
  const sizes = new Float64Array(dimension);
  mean.forEach(
    (value, at) =>
      (sizes[at % dimension] = Math.max(
        sizes[at % dimension],
        Math.abs(value),
        Math.sqrt(variance[at]),
      )),
  );
  const small = sizes.findIndex((size) => size > 0 && size < LEAST_SINGLE);
  if (small >= 0)
    throw failure(
      'OVERFLOW',
      `x${small + 1} stays under ${LEAST_SINGLE}, where its terms underflow float32. Rescale it, or take precision 64.`,
    );
}

/** The mean and the variance of one run, whose statistics start at `first`. */
function* momentsOf(
  sde: Sde,
  { plan, model }: Level,
  statistics: Float64Array,
  first: number,
): Steps<NdArray[]> {
  const dimension = plan.x0.length;
  const [mean, variance] = [1, Math.max(1, statistics[0] - 1)].map((divisor, part) => {
    const data = allocate(momentCount(plan) / 2);
    for (let i = 0; i < data.length; i++) data[i] = statistics[first + 2 * i + part] / divisor;
    return { data, shape: [plan.steps + 1, dimension] };
  });
  if (!model.newton)
    yield* checkStability(
      sde.equation,
      plan,
      mean.data,
      variance.data,
      plan.doubled ? 'The run with half the steps, for estimateBias,' : 'The run',
    );
  // The paths are finite, so these can only have overflowed.
  variance.data.forEach((value, i) => {
    if (Number.isNaN(value)) variance.data[i] = Infinity;
    if (!Number.isFinite(mean.data[i]))
      throw failure(
        'OVERFLOW',
        `The mean overflows float64 at t = ${meshTimes(sde.span, plan.steps)[Math.floor(i / dimension)]}. Rescale the state.`,
      );
  });
  if (isSingle(plan)) checkSingleRange(mean.data, variance.data, dimension);
  return [mean, variance];
}

export function* summarise(
  sde: Sde,
  { final, samples, statistics, failed }: Ensemble,
): Steps<SdeSolution> {
  const { plan, paths } = sde;
  const { steps, seed, every } = plan;
  const [t, sampled, dimension] = [meshTimes(sde.span, steps), sampleCount(plan), plan.x0.length];
  if (statistics[0] === 0)
    throw blowUp(failed.paths[0], failed.times[0], seed, 'No path stayed finite.');

  const [mean, variance] = yield* momentsOf(sde, sde, statistics, 1);
  const solution: SdeSolution = {
    t,
    mean,
    variance,
    final: { data: final, shape: [final.length / dimension, dimension] },
    seed,
    failed,
  };
  if (sde.coarse) {
    const [bias] = yield* momentsOf(sde, sde.coarse, statistics, 1 + momentCount(plan));
    bias.data.forEach((value, i) => (bias.data[i] = value - mean.data[2 * i - (i % dimension)]));
    solution.bias = bias;
  }
  if (sde.observables)
    solution.observables = sde.observables.estimates(
      statistics[0],
      statistics.subarray(statistics.length + 1 - sde.observables.length),
    );
  if (every > 0)
    solution.sampleTimes = Float64Array.from(
      { length: sampled },
      (_, i) => t[Math.min(i * every, steps)],
    );
  if (sde.keepPaths) solution.paths = { data: samples, shape: [paths, sampled, dimension] };
  if (sde.quantiles)
    solution.quantiles = {
      data: yield* quantilesOf(samples, paths, sde.quantiles),
      shape: [sde.quantiles.length, sampled, dimension],
    };
  return solution;
}
