import type { Steps } from '../../../core/steps';
import type { Evaluate } from '../model';
import { dominantEigenvalue } from './stiffness';
import { type Motion, motionsOf, type Trace } from './trace';

/*
 * Growth alone does not show that an explicit run is unstable, and an unstable one need neither grow nor
 * oscillate. So a run is only screened by its own values, at next to no cost. One that looks doubtful
 * is held against an implicit run on the same mesh, its twin.
 */

/** An explicit run, and what it takes to judge it. */
export interface Suspect {
  readonly trace: Trace;
  readonly rhs: () => Evaluate;
  /** For each equation, the gain of step n: see `FixedScheme.stiffGain`. */
  readonly gains: (n: number) => Float64Array;
  /** The same problem by an implicit scheme, up to the row `last` or its failure. */
  readonly twin: (scheme: 'implicit-rectangle' | 'trapezoid', last: number) => Steps<Trace>;
}

export interface Verdict {
  readonly cause: 'unstable' | 'runaway';
  /** The first row that is not to be trusted. */
  readonly row: number;
}

/** A defect, or a distance from the twin, counts from this share of a component's range. */
const VISIBLE = 0.05;

/** A range below this share of the largest value in the run is taken for rounding noise. */
const NOISE = 1e-10;

/** A run swells if its second half bends this much more than its first, and by this share of its range. */
const SWELLING = 1.5;
const COARSE = 0.25;

/** A range this many times the twin's is the scheme's doing. Two runs on one attractor differ by less. */
const EXCESS = 3;

/** f is taken for superlinear if y has made its Jacobian this many times larger. */
const STEEPENING = 2;

/** With more equations a twin costs far more than the run, which must then be stiff at its own values. */
const CHEAP_TWIN_UP_TO = 64;

function scalesOf(motions: readonly Motion[]): Float64Array {
  const floor = NOISE * Math.max(...motions.map(({ size }) => size)) || Number.MIN_VALUE;
  return Float64Array.from(motions, ({ range }) => Math.max(range, floor));
}

function rowOf({ times, values }: Trace, n: number): Float64Array {
  const count = values.length / times.length;
  return values.subarray(n * count, (n + 1) * count);
}

/** The first row that is visibly off the twin's, or that one of the two lacks. */
function* departure(trace: Trace, twin: Trace, scales: Float64Array): Steps<number> {
  const last = Math.min(trace.stats.steps, twin.stats.steps);
  const count = scales.length;
  for (let at = count; at < (last + 1) * count; at++) {
    if (Math.abs(trace.values[at] - twin.values[at]) > VISIBLE * scales[at % count])
      return Math.floor(at / count);
    if (at % 2 ** 15 === 0) yield;
  }
  return last + 1;
}

/**
 * A decaying mode is too fast for the steps where diag(gains)·J has an eigenvalue below −1. That is
 * harmless while the run keeps to its twin. `rows` had the largest defects.
 */
function* findStiffness(
  suspect: Suspect,
  rows: readonly number[],
  ownScales: Float64Array,
): Steps<Verdict | undefined> {
  const { trace, gains } = suspect;
  const rhs = suspect.rhs();
  const last = trace.stats.steps + Number(trace.failure !== undefined);
  const isStiff = (run: Trace, n: number, scales: Float64Array): boolean =>
    n <= run.stats.steps &&
    dominantEigenvalue(rhs, run.times[n], rowOf(run, n), gains(Math.max(1, n)), scales) < -1;
  if (ownScales.length > CHEAP_TWIN_UP_TO && !trace.failure) {
    if (![rows[0], last].some((n) => isStiff(trace, n, ownScales))) return undefined;
  }

  const twin = yield* suspect.twin('implicit-rectangle', last);
  const scales = scalesOf(yield* motionsOf(twin, twin.stats.steps));
  const row = yield* departure(trace, twin, scales);
  if (row > last) return undefined;
  const candidates = new Set([row - 1, ...rows, last]);
  for (let n = row; n < last; n += 1 + ((n - row) >> 1)) candidates.add(n);
  for (const n of candidates) {
    // Where the twin has failed, the solution itself may be running off.
    if (n > twin.stats.steps + 1) continue;
    if (isStiff(twin, n, scales) || isStiff(trace, n, scales)) return { cause: 'unstable', row };
    yield;
  }
  return undefined;
}

/** Whether the run ends in growth that is too fast for its steps, and that feeds itself. */
function runsAway({ trace, gains, rhs }: Suspect, scales: Float64Array): boolean {
  const { steps } = trace.stats;
  const [first, last] = [0, steps].map((n) => {
    const y = rowOf(trace, n);
    const sizes = n === 0 ? y.map((value) => Math.abs(value) || 1) : scales;
    return dominantEigenvalue(rhs(), trace.times[steps], y, gains(steps), sizes);
  });
  return last > Math.max(1, STEEPENING * first);
}

/**
 * An oscillation that the scheme feeds, at any step length. The trapezoid rule neither feeds nor damps
 * one. Where the twin grows too, by more in its second half than the run exceeds it, the growth is true.
 */
function* findSwelling(suspect: Suspect, scales: Float64Array): Steps<Verdict | undefined> {
  const { trace } = suspect;
  const twin = yield* suspect.twin('trapezoid', trace.stats.steps);
  const last = twin.stats.steps;
  if (last > 0) {
    const own = scalesOf(yield* motionsOf(trace, last));
    const whole = scalesOf(yield* motionsOf(twin, last));
    const half = scalesOf(yield* motionsOf(twin, Math.ceil(last / 2)));
    if (own.some((range, i) => range / whole[i] > Math.max(EXCESS, whole[i] / half[i])))
      return { cause: 'unstable', row: yield* departure(trace, twin, whole) };
  }
  if (twin.failure && !trace.failure && runsAway(suspect, scales))
    return { cause: 'runaway', row: last + 1 };
  return undefined;
}

/** Undefined unless the run is unstable, or has stepped over a blow-up. */
export function* audit(suspect: Suspect): Steps<Verdict | undefined> {
  const { trace } = suspect;
  const { peaks, failure, stats } = trace;
  const motions = yield* motionsOf(trace, stats.steps);
  const count = motions.length;
  let largest = 0;
  for (const { size } of motions) largest = Math.max(largest, size);
  const stiff: number[] = [];
  let swells = false;
  for (let i = 0; i < count; i++) {
    const { range, earlyBends, lateBends } = motions[i];
    const scale = Math.max(range, NOISE * largest);
    if (peaks[i] > VISIBLE * scale) stiff.push(peaks[count + i]);
    swells ||= lateBends > SWELLING * earlyBends && lateBends > COARSE * scale;
  }
  if (!failure && stiff.length === 0 && !swells) return undefined;

  const scales = scalesOf(motions);
  const verdict =
    failure || stiff.length > 0
      ? yield* findStiffness(suspect, stiff.slice(0, 8), scales)
      : undefined;
  return verdict ?? (failure || swells ? yield* findSwelling(suspect, scales) : undefined);
}
