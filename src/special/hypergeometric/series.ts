import type { Wide } from '../../numerics/double-double';
import * as B from '../precise/big-float';

/** A sum with the size of what was added up, which sets its rounding error. */
export interface Sum<T> {
  readonly value: T;
  /** For a Big value, its log₂. */
  readonly size: number;
}

const MAX_FLOAT_TERMS = 20000;

/** Terms times bits, each term counting for at least 2,048 bits: about two seconds. */
const MAX_WORK = 2 ** 30;

/**
 * A bound on |term[j + 1] / term[j]| for all j ≥ k. Terms can fall to nothing and rise again, as
 * long as a lower parameter is negative, so a small term alone does not end a series.
 */
function ratioBound(
  above: readonly number[],
  below: readonly number[],
  z: number,
  k: number,
): number {
  let bound = Math.abs(z);
  for (let i = 0; i <= below.length; i++) {
    const divisor = (i < below.length ? below[i] : 1) + k;
    if (divisor <= 0) return Infinity;
    bound *= i < above.length ? Math.max(1, Math.abs(above[i] + k) / divisor) : 1 / divisor;
  }
  return above.length > below.length + 1 ? Infinity : bound;
}

/** The series of pFq in float64, or undefined if it takes too many terms or leaves the range. */
export function floatSeries(
  above: readonly Wide[],
  below: readonly Wide[],
  z: number,
): Sum<number> | undefined {
  const [upper, lower] = [above.map(({ hi }) => hi), below.map(({ hi }) => hi)];
  let [term, value, lost, size] = [1, 1, 0, 1];
  for (let k = 0; k < MAX_FLOAT_TERMS; k++) {
    let ratio = z / (k + 1);
    for (const { hi, lo } of above) {
      if (hi + k + lo === 0) return { value: value + lost, size };
      ratio *= hi + k + lo;
    }
    for (const { hi, lo } of below) ratio /= hi + k + lo;
    term *= ratio;
    const next = value + term;
    lost += value - next + term;
    value = next;
    // The roundings of a + k share a sign over long runs, so they add up in full.
    size += Math.abs(term) * (1 + k / 2);
    if (!(size < 1e300)) return undefined;
    if (Math.abs(term) > 2 ** -56 * size) continue;
    const bound = ratioBound(upper, lower, z, k + 1);
    if (Math.abs(term) * bound <= 2 ** -58 * size * (1 - bound))
      return { value: value + lost, size };
    if (Math.abs(term) < 1e-290) return undefined;
  }
  return undefined;
}

/** The terms of pFq, from 1 on, up to the last that is not zero. */
export function* bigTerms(
  above: readonly B.Big[],
  below: readonly B.Big[],
  z: B.Big,
  bits: number,
): Generator<B.Big, void> {
  for (let k = 0, term = B.ONE; ; k++) {
    yield term;
    const times = (product: B.Big, a: B.Big): B.Big =>
      B.exactProduct(product, B.exactSum(a, B.big(k)));
    const numerator = above.reduce(times, z);
    if (numerator.mantissa === 0n) return;
    term = B.divide(B.exactProduct(term, numerator), below.reduce(times, B.big(k + 1)), bits);
  }
}

/** The series of pFq to this precision, or undefined if that is too much work. */
export function bigSeries(
  above: readonly B.Big[],
  below: readonly B.Big[],
  z: B.Big,
  bits: number,
): Sum<B.Big> | undefined {
  const [upper, lower, point] = [above.map(B.toNumber), below.map(B.toNumber), B.toNumber(z)];
  const limit = MAX_WORK / Math.max(2048, bits) / Math.max(1, (above.length + below.length) / 3);
  let [value, largest, k] = [B.ZERO, 0, 0];
  for (const term of bigTerms(above, below, z, bits)) {
    value = B.add(value, term, bits);
    const size = B.magnitude(term);
    largest = Math.max(largest, size);
    const negligible = size < Math.max(largest - bits, B.magnitude(value) - bits);
    if (negligible && ratioBound(upper, lower, point, k) < 1 - 2 ** -20) break;
    if (++k > limit) return undefined;
  }
  return { value, size: largest + Math.log2(k + 1) };
}

/** The value of a float64 sum, if its rounding error is at most about 3e-14 of it. */
export function trusted(sum: Sum<number> | undefined): number | undefined {
  return sum && sum.size <= 128 * Math.abs(sum.value) && sum.size < Infinity
    ? sum.value
    : undefined;
}

const MAX_BITS = 2 ** 15;

/** Raises the precision until cancellation leaves 64 bits, or the value is below float64. */
export function refine(evaluate: (bits: number) => Sum<B.Big> | undefined): number | undefined {
  for (let bits = 128; bits <= MAX_BITS;) {
    const sum = evaluate(bits);
    if (sum === undefined) return undefined;
    const noise = sum.size - bits + 24;
    if (B.magnitude(sum.value) > noise + 64) return B.toNumber(sum.value);
    if (noise < -1140) return 0;
    bits = 128 * Math.ceil(Math.max(2 * bits, sum.size + 128) / 128);
  }
  return undefined;
}
