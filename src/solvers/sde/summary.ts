import { failure } from '../../core/errors';
import type { Steps } from '../../core/steps';
import { type EnsemblePlan, isSingle } from '../../kernels/ensemble/job';
import { meshTimes } from '../arguments';
import type { Level, Sde } from './problem';
import { type Ensemble, type Moments, momentsOf, solutionOf } from './solution';
import { checkStability } from './stability';
import type { SdeSolution } from './types';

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

/** Of one run, whose statistics start at `first`. */
function* checkedMoments(
  sde: Sde,
  { plan, model }: Level,
  statistics: Float64Array,
  first: number,
): Steps<Moments> {
  const { dimension } = sde;
  const moments = momentsOf(statistics, first, plan.steps, dimension);
  const [mean, variance] = [moments.mean.data, moments.variance.data];
  if (!model.newton)
    yield* checkStability(
      sde.equation,
      plan,
      mean,
      variance,
      plan.doubled ? 'The run with half the steps, for estimateBias,' : 'The run',
    );
  // The paths are finite, so it can only have overflowed.
  const lost = mean.findIndex((value) => !Number.isFinite(value));
  if (lost >= 0) {
    const time = meshTimes(sde.span, plan.steps)[Math.floor(lost / dimension)];
    throw failure('OVERFLOW', `The mean overflows float64 at t = ${time}. Rescale the state.`);
  }
  if (isSingle(plan)) checkSingleRange(mean, variance, dimension);
  return moments;
}

export function* summarise(sde: Sde, ensemble: Ensemble): Steps<SdeSolution> {
  const { plan, coarse, dimension } = sde;
  const { statistics, failed } = ensemble;
  if (statistics[0] === 0)
    throw blowUp(failed.paths[0], failed.times[0], plan.seed, 'No path stayed finite.');
  const solution = yield* solutionOf(sde, ensemble, yield* checkedMoments(sde, sde, statistics, 1));
  if (!coarse) return solution;
  const { mean: bias } = yield* checkedMoments(sde, coarse, statistics, 1 + momentCount(plan));
  bias.data.forEach(
    (value, i) => (bias.data[i] = value - solution.mean.data[2 * i - (i % dimension)]),
  );
  return { ...solution, bias };
}
