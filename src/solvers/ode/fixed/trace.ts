import { inPieces, type Steps } from '../../../core/steps';
import type { OdeSolution } from '../types';

/** What a run leaves, whether or not it reached the end. */
export interface Trace {
  /** Both have room for all the rows that were asked for. The row of a step with an event is that at the step's end. */
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** `steps` is the last row that is written. */
  readonly stats: OdeSolution['stats'];
  /** Set if the step after that failed. */
  readonly failure?: { readonly cause: 'start' | 'blowUp' | 'newton'; readonly time: number };
  readonly event?: { readonly index: number; readonly t: number; readonly y: Float64Array };
  /** Of an explicit run, as in `Defects`. */
  readonly peaks: Float64Array;
}

/** How one component moves over some rows. */
export interface Motion {
  /** The greatest value less the least. */
  range: number;
  /** The largest |y|. */
  size: number;
  /** Σ |y[n] − 2y[n − 1] + y[n − 2]| over the first and the second half of the rows. */
  earlyBends: number;
  lateBends: number;
}

/** Of each component, up to the row `last`. */
export function* motionsOf({ times, values }: Trace, last: number): Steps<Motion[]> {
  const count = values.length / times.length;
  const motions: (Motion & { low: number; high: number })[] = [];
  for (let i = 0; i < count; i++)
    motions.push({
      range: 0,
      size: 0,
      earlyBends: 0,
      lateBends: 0,
      low: values[i],
      high: values[i],
    });
  const scan = (begin: number, end: number): void => {
    for (let i = 0; i < count; i++) {
      const motion = motions[i];
      let { low, high, earlyBends, lateBends } = motion;
      for (let n = begin + 1, at = n * count + i; n <= end; n++, at += count) {
        const value = values[at];
        if (value < low) low = value;
        if (value > high) high = value;
        if (n < 2) continue;
        const bend = Math.abs(value - 2 * values[at - count] + values[at - 2 * count]);
        if (2 * n <= last + 2) earlyBends += bend;
        else lateBends += bend;
      }
      motion.low = low;
      motion.high = high;
      motion.earlyBends = earlyBends;
      motion.lateBends = lateBends;
      motion.range = high - low;
      motion.size = Math.max(high, -low);
    }
  };
  yield* inPieces(last, scan, Math.ceil(2 ** 15 / count));
  return motions;
}

/** A range below this share of the largest value in the run is taken for rounding noise. */
export const NOISE = 1e-10;

/** The ranges, by which differences are judged. */
export function scalesOf(motions: readonly Motion[]): Float64Array {
  const floor = NOISE * Math.max(...motions.map(({ size }) => size)) || Number.MIN_VALUE;
  return Float64Array.from(motions, ({ range }) => Math.max(range, floor));
}

export function rowOf({ times, values }: Trace, n: number): Float64Array {
  const count = values.length / times.length;
  return values.subarray(n * count, (n + 1) * count);
}
