import { failure } from '../core/errors';
import { combine, copySamples } from '../core/layout';
import { inPieces, type Steps } from '../core/steps';
import { historySum, type SumSetting } from '../history/even/sum';
import type { HistoryScheme, Recipe } from '../history/scheme';
import { grunwald } from '../history/schemes/grunwald';

/** Up to this window, the direct sum is faster than two multipole sums. */
const DIRECT_UP_TO = 512;

/** Terms of a direct sum: about 40 s on one core. */
const MAX_TERMS = 2 ** 40;

function truncated(d: number, window: number): HistoryScheme {
  const scheme = grunwald(d);
  return { ...scheme, taps: Math.min(window, scheme.taps ?? window), cutOff: true };
}

function beyond(d: number, window: number): HistoryScheme {
  const { weight, exponent } = grunwald(d);
  return { weight: (lag) => weight(lag + window), exponent, damped: true };
}

/** The difference as one history sum, where that is the best way. */
export function differenceRecipe(d: number, window: number, length: number): Recipe | undefined {
  if (window >= length) return { build: grunwald, parameters: [d], scale: 1 };
  // Below −1 the weights grow, and those beyond the window would swamp those in it.
  if (window > DIRECT_UP_TO && d >= -1 && !Number.isInteger(d)) return undefined;
  if (window * length > MAX_TERMS && d < 0) {
    throw failure(
      'TOO_LARGE',
      `Expected a window times length of at most ${MAX_TERMS} for d = ${d}, received ${window * length}.`,
    );
  }
  return { build: truncated, parameters: [d, window], scale: 1 };
}

/** (1 − B)^d with its first `window` weights. A long window is the whole sum less the rest of it. */
export function* windowedDifference(
  d: number,
  window: number,
  where: SumSetting,
  input: Float64Array,
): Steps<Float64Array> {
  const { length, stride } = where;
  const recipe = differenceRecipe(d, window, length);
  if (recipe) return yield* historySum(recipe, where, input);
  const whole = yield* historySum({ build: grunwald, parameters: [d], scale: 1 }, where, input);
  const rest = yield* historySum(
    { build: beyond, parameters: [d, window], scale: 1 },
    where,
    input,
  );
  const delay = window * stride;
  for (let block = 0; block < input.length; block += length * stride) {
    yield* combine(
      1,
      whole.subarray(block + delay, block + length * stride),
      -1,
      rest.subarray(block),
    );
  }
  return whole;
}

/** What the samples in `past` add to the difference of the next `where.length`. */
export function* carriedOver(
  d: number,
  window: number,
  where: SumSetting,
  past: Float64Array,
  pastLength: number,
  size: number,
): Steps<Float64Array> {
  const { kernels, length, stride } = where;
  const used = Math.min(pastLength, window);
  const joined = kernels.allocate((size / length) * (used + length)).fill(0);
  yield* copySamples(stride, used, past, pastLength, pastLength - used, joined, used + length, 0);
  const sums = yield* windowedDifference(d, window, { ...where, length: used + length }, joined);
  const carry = kernels.allocate(size);
  yield* copySamples(stride, length, sums, used + length, used, carry, length, 0);
  return carry;
}

/** Up to this window, the recurrence is faster than kernel calls on blocks. */
const RECURRENCE_UP_TO = 96;

/** The series, zero before its start, whose windowed difference is the input. */
export function* windowedInverse(
  d: number,
  window: number,
  where: SumSetting,
  input: Float64Array,
): Steps<Float64Array> {
  const { kernels, length, stride } = where;
  if (window >= length || (Number.isInteger(d) && d >= 0 && window > d))
    return yield* windowedDifference(-d, length, where, input);
  const result = kernels.allocate(input.length);
  if (window <= RECURRENCE_UP_TO) {
    const { weight } = grunwald(d);
    const weights = Float64Array.from({ length: window }, (_, lag) => weight(lag));
    yield* inPieces(input.length, (begin, end) => {
      for (let at = begin; at < end; at++) {
        let sum = 0;
        for (let lag = Math.min(window - 1, Math.floor(at / stride) % length); lag > 0; lag--)
          sum += weights[lag] * result[at - lag * stride];
        result[at] = input[at] - sum;
      }
    });
    return result;
  }
  // Within one window nothing is cut off, so there the inverse is the difference of order −d.
  let previous: Float64Array | undefined;
  for (let first = 0; first < length; first += window) {
    const block = { ...where, length: Math.min(window, length - first) };
    const values = kernels.allocate((input.length / length) * block.length);
    yield* copySamples(stride, block.length, input, length, first, values, block.length, 0);
    if (previous)
      yield* combine(
        1,
        values,
        -1,
        yield* carriedOver(d, window, block, previous, window, values.length),
      );
    previous = yield* windowedDifference(-d, window, block, values);
    yield* copySamples(stride, block.length, previous, block.length, 0, result, length, first);
  }
  return result;
}
