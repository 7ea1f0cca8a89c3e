import { inPieces, type Steps } from '../../../core/steps';
import { stepFactor } from '../../../history/step-factor';
import { reciprocalGamma } from '../../../special/reciprocal-gamma';
import type { Evaluate } from '../model';
import type { Ode } from './ode';
import type { OdeSolution } from '../types';

/*
 * Runs on nested meshes agree, and are all wrong, if f does something between their times that none of
 * them samples. These estimates look at f there. They are in units of 1 + |y|.
 */

export interface Estimate {
  readonly size: number;
  readonly time: number;
}

/** A breakpoint is taken to lie within this share of its size, or of the span's, from the jump. */
const JUMP_WIDTH = 2 ** -40;

const PROBES = 64;

/** Its multiples keep farthest from any period. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Differences of f below this share of it are rounding. */
const ROUNDING = 1e-13;

/** The n with t[n − 1] < time ≤ t[n], or the nearest cell. */
function cellOf(t: Float64Array, time: number): number {
  let [low, high] = [0, t.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (t[middle] < time) low = middle;
    else high = middle;
  }
  return high;
}

function rowOf({ y: { data, shape } }: OdeSolution, n: number): Float64Array {
  return data.subarray(n * shape[1], (n + 1) * shape[1]);
}

/** The most that a source of 1, for this long, adds to the integral of order α within the span. */
function response(alpha: number, width: number, span: number): number {
  return alpha <= 1
    ? stepFactor(width, alpha) * reciprocalGamma(alpha + 1)
    : (width / span) * stepFactor(span, alpha) * reciprocalGamma(alpha);
}

/**
 * A scheme cannot tell where in a cell f jumps, and may be off by the jump's effect over half the cell.
 * That error does not fall steadily with the steps, so Richardson's estimate can miss it.
 */
export function* jumpError(
  { equations, span: { start, end } }: Ode,
  rhs: Evaluate,
  breakpoints: readonly number[],
  solution: OdeSolution,
): Steps<Estimate> {
  const { t } = solution;
  const [before, after] = [0, 1].map(() => new Float64Array(equations.length));
  const worst = { size: 0, time: end };
  const measure = (time: number): void => {
    const n = cellOf(t, time);
    const y = rowOf(solution, n);
    const side = JUMP_WIDTH * Math.max(Math.abs(time), end - start);
    rhs(Math.max(start, time - side), y, before);
    rhs(Math.min(end, time + side), y, after);
    equations.forEach(({ alpha }, i) => {
      const effect = response(alpha, (t[n] - t[n - 1]) / 2, end - start);
      const size = (Math.abs(after[i] - before[i]) * effect) / (1 + Math.abs(y[i]));
      if (size > worst.size) Object.assign(worst, { size, time });
    });
  };
  const reached = breakpoints.filter((time) => time < t[t.length - 1]);
  yield* inPieces(
    reached.length,
    (begin, stop) => {
      reached.slice(begin, stop).forEach(measure);
    },
    256,
  );
  return worst;
}

/**
 * The effect of what f does between the times of the mesh, beyond what its bends at those times let
 * one expect: a forcing whose period divides the step. y is held still, so that only t counts.
 */
export function aliasingError(
  { equations, span }: Ode,
  rhs: Evaluate,
  solution: OdeSolution,
): Estimate {
  const { t } = solution;
  const worst = { size: 0, time: span.end };
  if (t.length < 4) return worst;
  const length = t[t.length - 1] - t[0];
  const [between, unseen, ...slopes] = [0, 1, 2, 3, 4, 5].map(
    () => new Float64Array(equations.length),
  );
  const whole = equations.map(
    ({ alpha }) => stepFactor(length, alpha) * reciprocalGamma(alpha + 1),
  );
  for (let probe = 0; probe < PROBES; probe++) {
    const n = cellOf(t, t[0] + (length * (probe + 0.5)) / PROBES);
    const first = Math.min(Math.max(0, n - 2), t.length - 4);
    const time = t[n - 1] + (((probe + 1) * GOLDEN) % 1) * (t[n] - t[n - 1]);
    const y = rowOf(solution, n);
    slopes.forEach((f, k) => {
      rhs(t[first + k], y, f);
    });
    rhs(time, y, between);
    for (let i = 0; i < y.length; i++) {
      const offLine = (value: number, at: number, from: number, to: number): number => {
        const share = (at - t[first + from]) / (t[first + to] - t[first + from]);
        return Math.abs(value - (1 - share) * slopes[from][i] - share * slopes[to][i]);
      };
      const bend = Math.max(
        offLine(slopes[1][i], t[first + 1], 0, 2),
        offLine(slopes[2][i], t[first + 2], 1, 3),
      );
      const excess =
        offLine(between[i], time, n - 1 - first, n - first) -
        2 * bend -
        ROUNDING * Math.abs(between[i]);
      if (!(excess > 0)) continue;
      unseen[i] += (excess * whole[i]) / (1 + Math.abs(y[i])) / PROBES;
      if (unseen[i] > worst.size) Object.assign(worst, { size: unseen[i], time });
    }
  }
  return worst;
}
