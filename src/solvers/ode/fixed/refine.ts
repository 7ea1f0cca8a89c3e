import { failure } from '../../../core/errors';
import { MAX_VALUES } from '../../../core/limits';
import { inPieces, type Steps } from '../../../core/steps';
import type { Params } from '../../arguments';
import type { Progress } from '../../progress';
import { isOdeError } from '../outcome';
import type { Ode } from './ode';
import type { OdeSolution } from '../types';
import { aliasingError, type Estimate, jumpError } from './forcing';
import { solverFor } from './solver';

const FIRST_STEPS = 64;

/** No scheme does better, and a difference that falls faster is luck. */
const BEST_RATE = 4;

/** Cells between two breakpoints in the first run, so that all runs see what lies between them. */
const CELLS_A_PIECE = 2;

/** Breakpoints closer than this share of the span are one, found twice. */
const SAME_TIME = 2 ** -42;

/** The largest difference at the times that both have, in units of 1 + |y|, and that of an event's time. */
function* distance(coarse: OdeSolution, fine: OdeSolution, span: number): Steps<Estimate> {
  const dimension = coarse.y.shape[1];
  const onMesh = ({ t, event }: OdeSolution): number => t.length - (event ? 1 : 0);
  const ends = [coarse, fine].map(({ t }) => t[t.length - 1]);
  const worst = { size: Math.abs(ends[0] - ends[1]) / span, time: ends[1] };
  const fineRows = onMesh(fine);
  let m = 0;
  const compare = (begin: number, end: number): void => {
    for (let n = begin; n < end; n++) {
      const time = coarse.t[n];
      while (m < fineRows && fine.t[m] < time) m++;
      if (m === fineRows || fine.t[m] !== time) continue;
      for (let i = 0; i < dimension; i++) {
        const value = fine.y.data[m * dimension + i];
        const size = Math.abs(coarse.y.data[n * dimension + i] - value) / (1 + Math.abs(value));
        if (size > worst.size) Object.assign(worst, { size, time });
      }
    }
  };
  yield* inPieces(onMesh(coarse), compare, Math.ceil(8192 / dimension));
  return worst;
}

/** The piece between two breakpoints that has the least share of the steps, and where it starts. */
function shortestPiece(
  { span: { start, end }, grading }: Ode,
  breakpoints: readonly number[],
): Estimate {
  const shareAt = (time: number): number => ((time - start) / (end - start)) ** (1 / grading);
  let shortest = { size: 1, time: start };
  for (let k = 1; k < breakpoints.length; k++) {
    const [time, next] = [breakpoints[k - 1], breakpoints[k]];
    const size = shareAt(next) - shareAt(time);
    if (next - time > SAME_TIME * (end - start) && size < shortest.size) shortest = { size, time };
  }
  return shortest;
}

/** Doubles the steps until Richardson's estimate, with the rate that three runs show, is within the tolerance. */
export function* refine(
  ode: Ode,
  tolerance: number,
  params: Params,
  onProgress?: Progress,
): Steps<OdeSolution> {
  const most = Math.min(ode.steps, MAX_VALUES / ode.equations.length - 1);
  const breakpoints = ode.breakpoints;
  const rhs = ode.model.rhs(params);
  const piece = shortestPiece(ode, breakpoints);
  let first = FIRST_STEPS;
  while (first * piece.size < CELLS_A_PIECE && 8 * first <= most) first *= 2;
  let coarse: OdeSolution | undefined;
  let [before, expected] = [NaN, most];
  for (let steps = first; ; steps *= 2) {
    const last = 2 * steps > most;
    const previous = coarse;
    try {
      const solver = yield* solverFor(ode, steps);
      coarse = yield* solver.solve(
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
    const richardson = before + size < 1e-14 ? size : rate > 1.05 ? size / (rate - 1) : Infinity;
    const jump = yield* jumpError(ode, rhs, breakpoints, coarse);
    const aliasing = richardson <= tolerance ? aliasingError(ode, rhs, coarse) : { size: 0, time };
    const unseen = steps * piece.size < CELLS_A_PIECE && piece.time < coarse.t[coarse.t.length - 1];
    const estimate = unseen ? Infinity : Math.max(richardson, jump.size, aliasing.size);
    coarse.stats.errorEstimate = estimate;
    if (estimate <= tolerance) return coarse;

    const unmet = (time: number, reason: string): Error =>
      Object.assign(
        failure(
          'NO_CONVERGENCE',
          `The tolerance ${tolerance} is not met with ${steps} steps: ${reason}`,
        ),
        { time, solution: coarse },
      );
    const remedy = 'Take the scheme "collocation", whose steps end at the breakpoints.';
    if (unseen && last)
      throw unmet(
        piece.time,
        `they are too long for the piece from the breakpoint t = ${piece.time} to the next. ${remedy}`,
      );
    // The error of a jump falls no faster than the step, once the steps see the solution at all.
    if (previous && jump.size * (steps / most) > tolerance && size < 1)
      throw unmet(
        jump.time,
        `the jump at t = ${jump.time} leaves an error of about ${jump.size.toPrecision(2)}, which maxSteps cannot remove. ${remedy}`,
      );
    if (last) {
      const worst = [
        { size: richardson < Infinity ? richardson : size, time },
        jump,
        aliasing,
      ].reduce((a, b) => (b.size > a.size ? b : a));
      throw unmet(
        worst.time,
        `the error is about ${worst.size.toPrecision(2)}, at t = ${worst.time}. Raise maxSteps or the tolerance, or take a scheme of higher order.`,
      );
    }
    before = size;
    expected =
      estimate < Infinity && rate > 1
        ? Math.min(most, steps * 2 ** Math.ceil(Math.log(estimate / tolerance) / Math.log(rate)))
        : most;
  }
}
