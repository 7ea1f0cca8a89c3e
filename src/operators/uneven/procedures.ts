import { failure } from '../../core/errors';
import { startOf } from '../../core/layout';
import { inPieces, type Steps } from '../../core/steps';
import { checkEnough } from '../../history/even/sum';
import { startSamples, terminalTerms } from '../../history/schemes/terminal-terms';
import { stepFactor } from '../../history/step-factor';
import { type Cells, derivativeOnCells, integratedLine } from '../../history/uneven/cells';
import { type Modes, modesFor } from '../../history/uneven/modes';
import { perform } from '../../kernels/description';
import { CELL_TERMS } from '../../kernels/exponential-sum/plan';
import { INVERSE_FACTORIALS } from '../../numerics/factorials';
import type { Problem, Procedure } from '../definition';
import { evenStart } from './start';

/** Series go to the kernel in groups of about this many coefficients, which bounds the memory. */
const GROUP_SIZE = 2 ** 22;

/** Of the span. The modes, and so the time, grow with its logarithm. */
const NARROWEST = 1e-280;

/** Starts each sum with the share of the modes that remember only the last cell. */
function addFastModes(
  { terms, tail, fastest }: Modes,
  { widths, coefficients }: Cells,
  sums: Float64Array,
): Steps<void> {
  const [first, second = 0] = tail;
  const ofAnyDegree = (n: number): number => {
    let sum = 0;
    for (let r = tail.length - 1; r >= 0; r--) {
      let derivative = 0;
      for (let d = r; d < terms; d++)
        derivative += coefficients[n * terms + d] * INVERSE_FACTORIALS[d - r];
      sum = sum / (fastest * widths[n]) + tail[r] * derivative;
    }
    return sum;
  };
  return inPieces(
    widths.length,
    (begin, end) => {
      const c = coefficients;
      if (terms === 1) for (let n = begin; n < end; n++) sums[n] = first * c[n];
      else if (terms > 2) for (let n = begin; n < end; n++) sums[n] = ofAnyDegree(n);
      else
        for (let n = begin; n < end; n++)
          sums[n] = first * c[2 * n] + c[2 * n + 1] * (first + second / (fastest * widths[n]));
    },
    2048,
  );
}

/**
 * span^power times the integral of order ν < 1 of the polynomials that `fill` puts on the cells,
 * and of a δ at the first point, with the weight that `impulse` gives for a series.
 */
function* integrateCells(
  problem: Problem,
  input: Float64Array,
  nu: number,
  degree: number,
  power: number,
  fill: (cells: Cells) => Steps<number>,
  impulse?: (first: number) => number,
): Steps<Float64Array> {
  const { kernels, length, stride } = problem;
  const points = problem.grid.points as Float64Array;
  const span = points[length - 1] - points[0];
  const scale = stepFactor(span, power);
  const widths = kernels.allocate(length - 1);
  let narrowest = 1;
  yield* inPieces(widths.length, (begin, end) => {
    let least = narrowest;
    for (let n = begin; n < end; n++)
      least = Math.min(least, (widths[n] = (points[n + 1] - points[n]) / span));
    narrowest = least;
  });
  if (narrowest < NARROWEST)
    throw failure(
      'INVALID_GRID',
      `Expected steps of at least ${NARROWEST} of the span for x, received ${narrowest}.`,
    );
  const terms = CELL_TERMS.find((count) => count > degree) as number;
  const plan = modesFor(nu, terms, narrowest);

  const result = kernels.allocate(input.length);
  const [series, size] = [input.length / length, widths.length];
  const group = Math.min(series, Math.max(2, Math.floor(GROUP_SIZE / (size * terms))));
  for (let first = 0; first < series; first += group) {
    const count = Math.min(group, series - first);
    const job = {
      plan,
      widths,
      coefficients: kernels.allocate(count * size * terms),
      impulses: new Float64Array(count),
      sums: kernels.allocate(count * size),
    };
    if (terms > degree + 1) job.coefficients.fill(0);
    for (let i = 0; i < count; i++) {
      const start = startOf(problem, first + i);
      const coefficients = job.coefficients.subarray(i * size * terms);
      const cells = {
        sample: (n: number): number => input[start + n * stride],
        widths,
        terms,
        coefficients,
      };
      job.impulses[i] = impulse?.(start) ?? 0;
      const atStart = yield* fill(cells);
      result[start] = nu === 0 ? scale * atStart : 0;
      yield* addFastModes(plan, cells, job.sums.subarray(i * size));
      yield;
    }
    yield* perform(kernels.exponentialSum, job);
    for (let i = 0; i < count; i++) {
      const start = startOf(problem, first + i) + stride;
      yield* inPieces(size, (begin, end) => {
        for (let n = begin; n < end; n++)
          result[start + n * stride] = scale * job.sums[i * size + n];
      });
    }
  }
  return result;
}

/** The product trapezoid rule. */
export const unevenIntegral: Procedure = function* (problem, input): Steps<Float64Array> {
  const { alpha } = problem;
  if (alpha === 0) return input.slice();
  const whole = Math.floor(alpha);
  return yield* integrateCells(problem, input, alpha - whole, whole + 1, alpha, (cells) =>
    integratedLine(cells, whole),
  );
};

/** The L1 scheme and its analogues. */
function* caputoWith(
  problem: Problem,
  input: Float64Array,
  impulse?: (first: number) => number,
): Steps<Float64Array> {
  const { alpha } = problem;
  if (alpha === 0) return input.slice();
  const m = Math.ceil(alpha);
  const nu = Math.min(m - alpha, 1 - 2 ** -53);
  return yield* integrateCells(
    problem,
    input,
    nu,
    0,
    -alpha,
    (cells) => derivativeOnCells(cells, m),
    impulse,
  );
}

export const unevenCaputo: Procedure = (problem, input) => {
  checkEnough(problem.length, startSamples(problem.alpha));
  return caputoWith(problem, input);
};

/** The last terminal term is the kernel itself, so the modes carry it, and no power is taken for it. */
export const unevenRiemannLiouville: Procedure = function* (problem, input): Steps<Float64Array> {
  const { alpha, length, stride } = problem;
  const count = startSamples(alpha);
  checkEnough(length, count);
  const terms = terminalTerms(alpha);
  const last = terms.length - 1;
  if (last < 0) return yield* caputoWith(problem, input);
  const points = problem.grid.points as Float64Array;
  const { step } = evenStart(problem, input, 0, count);
  const derivativeAt = (first: number, k: number): number => {
    const { forward } = evenStart(problem, input, first, count);
    return terms[k].coefficient.reduce((sum, factor, i) => sum + factor * forward[i], 0);
  };
  const toSpan = ((points[length - 1] - points[0]) / step) ** last;
  const result = yield* caputoWith(problem, input, (first) => toSpan * derivativeAt(first, last));

  const scale = stepFactor(step, -alpha);
  const series = input.length / length;
  for (let i = 0; i < series; i++) result[startOf(problem, i)] = scale * input[startOf(problem, i)];
  for (let k = 0; k < last; k++) {
    const values = problem.kernels.allocate(length);
    yield* inPieces(length, (begin, end) => {
      for (let n = begin; n < end; n++)
        values[n] = n === 0 ? 0 : scale * terms[k].column((points[n] - points[0]) / step);
    });
    for (let i = 0; i < series; i++) {
      const first = startOf(problem, i);
      const derivative = derivativeAt(first, k);
      yield* inPieces(length, (begin, end) => {
        for (let n = begin; n < end; n++) result[first + n * stride] += derivative * values[n];
      });
      yield;
    }
  }
  return result;
};
