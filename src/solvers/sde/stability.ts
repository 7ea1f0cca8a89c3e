import { failure } from '../../core/errors';
import { inPieces, type Steps } from '../../core/steps';
import { stepFactor } from '../../history/step-factor';
import { Interpreter } from '../../kernels/bytecode/interpreter';
import type { EnsemblePlan } from '../../kernels/ensemble/job';
import { copyReturned } from '../arguments';
import { dominantEigenvalue } from '../ode/fixed/stiffness';
import type { Evaluate } from '../ode/model';
import { explicitRectangle } from '../ode/schemes/explicit-rectangle';
import { Draft, type Equation } from './equation';

/*
 * An explicit run is unstable if its drift is too stiff for the step, and that shows: the mean leaps from
 * side to side, or the variance grows faster than any power of t that the noise gives.
 */

/** Leaps count from this share of the mean's range. */
const VISIBLE = 0.05;

/** From half the time to the whole, the variance of additive noise grows by 2^(2γ−1) ≤ 8. */
const SWELLING = 16;

/** The run is cut into this many parts, and the drift is examined at one row of each at most. */
const PARTS = 16;

/** A function that throws at a point which no path has seen has no value there. */
function driftOf(equation: Equation): Evaluate {
  const { drift, dimension, params } = equation;
  if (typeof drift === 'function') {
    return (t, x, to) => {
      try {
        copyReturned('drift', drift(t, x.slice(), params), dimension, to);
      } catch {
        to.fill(NaN);
      }
    };
  }
  const draft = new Draft(equation, 0, 0);
  const interpreter = new Interpreter(draft.builder.build(draft.valuesOf(drift, dimension)), 1);
  return (t, x, to) => {
    interpreter.registers.fill(t, 0, 1).set(x, 1);
    interpreter.run();
    interpreter.read(to);
  };
}

/** The first row of each part at which the run looks unstable. */
function* doubtfulRows(
  mean: Float64Array,
  variance: Float64Array,
  dimension: number,
): Steps<number[]> {
  const steps = mean.length / dimension - 1;
  const [lows, highs] = [mean.slice(0, dimension), mean.slice(0, dimension)];
  const rows = new Map<number, number>();
  yield* inPieces(
    steps,
    (begin, end) => {
      for (let n = begin + 1; n <= end; n++) {
        for (let i = 0, at = n * dimension; i < dimension; i++, at++) {
          lows[i] = Math.min(lows[i], mean[at]);
          highs[i] = Math.max(highs[i], mean[at]);
          if (n < 3) continue;
          const rise = mean[at] - mean[at - dimension];
          const fall = mean[at - dimension] - mean[at - 2 * dimension];
          const leaps =
            rise * fall < 0 &&
            fall * (mean[at - 2 * dimension] - mean[at - 3 * dimension]) < 0 &&
            Math.abs(rise) > Math.max(Math.abs(fall), VISIBLE * (highs[i] - lows[i]));
          if (!leaps && !(variance[at] > SWELLING * variance[((n + 1) >> 1) * dimension + i]))
            continue;
          const part = Math.floor((n * PARTS) / steps);
          if (!rows.has(part)) rows.set(part, n);
        }
      }
    },
    Math.ceil(2 ** 15 / dimension),
  );
  return [...rows.values()];
}

/** `run` names it in the error. */
export function* checkStability(
  equation: Equation,
  { start, step }: EnsemblePlan,
  mean: Float64Array,
  variance: Float64Array,
  run: string,
): Steps<void> {
  const { dimension, alphas } = equation;
  const rows = yield* doubtfulRows(mean, variance, dimension);
  if (rows.length === 0) return;
  const drift = driftOf(equation);
  const gains = Float64Array.from(
    alphas,
    (alpha) => (explicitRectangle.stiffGain?.(alpha) ?? 0) * stepFactor(step, alpha),
  );
  const isStiffAt = (n: number): boolean => {
    const x = mean.slice(n * dimension, (n + 1) * dimension);
    const scales = x.map(
      (value, i) => Math.abs(value) + Math.sqrt(variance[n * dimension + i]) || 1,
    );
    return dominantEigenvalue(drift, start + n * step, x, gains, scales) < -1;
  };
  for (const n of rows) {
    const time = start + n * step;
    if (isStiffAt(n - 1) && isStiffAt(n - 2))
      throw Object.assign(
        failure(
          'BLOW_UP',
          `${run} is unstable at t = ${time}: its steps are too long for this drift. Take the scheme "implicit", or more steps.`,
        ),
        { time },
      );
    yield;
  }
}
