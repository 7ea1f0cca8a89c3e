import { failure } from '../../../core/errors';
import { MAX_VALUES } from '../../../core/limits';
import { inPieces, type Steps } from '../../../core/steps';
import type { Params } from '../../arguments';
import type { Progress } from '../../progress';
import { isOdeError } from '../outcome';
import type { Ode } from './ode';
import type { OdeSolution } from '../types';
import { solverFor } from './solver';

const FIRST_STEPS = 64;

/** No scheme does better, and a difference that falls faster is luck. */
const BEST_RATE = 4;

/** The largest difference at the times that both have, in units of 1 + |y|, and that of an event's time. */
function* distance(
  coarse: OdeSolution,
  fine: OdeSolution,
  span: number,
): Steps<{ size: number; time: number }> {
  const dimension = coarse.y.shape[1];
  const onMesh = ({ t, event }: OdeSolution): number => t.length - (event ? 2 : 1);
  const ends = [coarse, fine].map(({ t }) => t[t.length - 1]);
  const worst = { size: Math.abs(ends[0] - ends[1]) / span, time: ends[1] };
  yield* inPieces((Math.min(onMesh(coarse), onMesh(fine) >> 1) + 1) * dimension, (begin, end) => {
    for (let at = begin; at < end; at++) {
      const n = Math.floor(at / dimension);
      const value = fine.y.data[at + n * dimension];
      const size = Math.abs(coarse.y.data[at] - value) / (1 + Math.abs(value));
      if (size > worst.size) Object.assign(worst, { size, time: coarse.t[n] });
    }
  });
  return worst;
}

/** Doubles the steps until Richardson's estimate, with the rate that three runs show, is within the tolerance. */
export function* refine(
  ode: Ode,
  tolerance: number,
  params: Params,
  onProgress?: Progress,
): Steps<OdeSolution> {
  const most = Math.min(ode.steps, MAX_VALUES / ode.equations.length - 1);
  let coarse: OdeSolution | undefined;
  let [before, expected] = [NaN, most];
  for (let steps = FIRST_STEPS; ; steps *= 2) {
    const last = 2 * steps > most;
    const previous = coarse;
    try {
      const solve = yield* solverFor(ode, steps);
      coarse = yield* solve(
        params,
        onProgress &&
          ((done): void => {
            onProgress(((1 + done) * steps) / (2 * expected));
          }),
      );
    } catch (error) {
      // A mesh that is too coarse can fail where a finer one does not.
      if (last || !isOdeError(error) || error.time === ode.span.start) throw error;
      [coarse, before] = [undefined, NaN];
      continue;
    }
    const { size, time } = previous
      ? yield* distance(previous, coarse, ode.span.end - ode.span.start)
      : { size: NaN, time: ode.span.end };
    const rate = Math.min(before / size, BEST_RATE);
    const estimate = before + size < 1e-14 ? size : rate > 1.05 ? size / (rate - 1) : Infinity;
    coarse.stats.errorEstimate = estimate;
    if (estimate <= tolerance) return coarse;
    if (last) {
      const message = `The tolerance ${tolerance} is not met with ${steps} steps: the error is about ${(estimate < Infinity ? estimate : size).toPrecision(2)}, at t = ${time}. Raise maxSteps or the tolerance, or take a scheme of higher order.`;
      throw Object.assign(failure('NO_CONVERGENCE', message), { time, solution: coarse });
    }
    before = size;
    expected =
      estimate < Infinity
        ? Math.min(most, steps * 2 ** Math.ceil(Math.log(estimate / tolerance) / Math.log(rate)))
        : most;
  }
}
