import { combine, mirror } from '../../core/layout';
import type { Steps } from '../../core/steps';
import { historySum } from '../../history/even/sum';
import type { HistoryScheme, LagFunction, Recipe } from '../../history/scheme';
import { RECURRENCE_LAGS } from '../../history/schemes/grunwald';
import { powerSeries, repeatedCellMean } from '../../history/schemes/power-series';
import { stepFactor } from '../../history/step-factor';
import { sum, wide } from '../../numerics/double-double';
import { sinPi } from '../../special/gamma-quotient';
import { reciprocalGamma } from '../../special/reciprocal-gamma';
import type { Problem, Procedure } from '../definition';

/** A symbol |k|^α·(even + i·odd·sgn k), as it acts on e^(ikx). */
export interface FourierSymbol {
  readonly even: number;
  readonly odd: number;
}

/** cos(πx/2) and sin(πx/2), with their zeros exact. */
export function quarterTurns(x: number): FourierSymbol {
  return { even: sinPi(sum(0.5, -x / 2)), odd: sinPi(wide(x / 2)) };
}

/** Ortigueira's fractional centred difference, with the symbol |2 sin(k/2)|^α. */
function centeredWeights(alpha: number): LagFunction {
  const factorial = 1 / reciprocalGamma(alpha + 1);
  const near = [factorial * reciprocalGamma(alpha / 2 + 1) ** 2];
  for (let k = 1; k < RECURRENCE_LAGS; k++)
    near.push((near[k - 1] * (k - 1 - alpha / 2)) / (k + alpha / 2));
  const far = powerSeries(
    -alpha,
    repeatedCellMean(alpha),
    2,
    (-factorial * quarterTurns(alpha).odd) / Math.PI,
  );
  return (lag) => (lag < RECURRENCE_LAGS ? near[lag] : far(lag));
}

/** One side of the stencil. The odd part is the central difference of the weights of order α − 1. */
function halfStencil(alpha: number, even: number, odd: number): HistoryScheme {
  const symmetric = centeredWeights(alpha);
  const higher = centeredWeights(alpha + 1);
  return {
    weight: (lag) =>
      even * symmetric(lag) * (lag === 0 ? 0.5 : 1) +
      (odd === 0 ? 0 : (odd * lag * higher(lag)) / (alpha + 1)),
    exponent: -alpha - 1,
    taps: odd === 0 && alpha % 2 === 0 ? alpha / 2 + 1 : undefined,
  };
}

/** `left`, plus `right` applied from the other end, both times `factor`. */
export function* bothSides(
  left: Procedure,
  right: Procedure,
  factor: number,
  problem: Problem,
  input: Float64Array,
): Steps<Float64Array> {
  const mirrored = yield* mirror(problem, input, problem.kernels.allocate(input.length));
  yield* mirror(problem, yield* right(problem, mirrored), mirrored);
  return yield* combine(factor, yield* left(problem, input), factor, mirrored);
}

/** An operator with this symbol, to second order, on data that is zero off the grid. */
export function centered(
  { even, odd }: FourierSymbol,
  problem: Problem,
  input: Float64Array,
): Steps<Float64Array> {
  const { alpha, grid } = problem;
  const side = (sign: number): Procedure => {
    const recipe: Recipe = {
      build: halfStencil,
      parameters: [alpha, even, sign * odd],
      scale: stepFactor(grid.step, -alpha),
    };
    return (where, values) => historySum(recipe, where, values);
  };
  return bothSides(side(1), side(-1), 1, problem, input);
}
