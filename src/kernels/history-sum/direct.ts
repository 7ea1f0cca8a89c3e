import type { Steps } from '../../core/steps';
import { SOURCE_MARGIN } from '../fft/convolution';
import type { Series } from './series';

const OUTPUTS = 512;
/** Each block of lags is summed apart, so rounding grows with N / 512 additions rather than N. */
const LAGS = 512;

// Shared by all calls, so nothing may stay in them across a yield.
const source = new Float64Array(LAGS + OUTPUTS + SOURCE_MARGIN);
const sharedSums = new Float64Array(OUTPUTS);

/**
 * Adds the lags from `nearest` on to the sums of `count` outputs from `begin`, four outputs at a
 * time and the far, small terms first.
 */
function addLags(
  series: Series,
  begin: number,
  count: number,
  nearest: number,
  sums: Float64Array,
): void {
  const { packed, at, header } = series.plan;
  const lags = Math.min(LAGS, header.taps - nearest, begin + count - nearest);
  const weights = at.weights + nearest;
  const x = source;
  series.loadSource(begin - nearest - lags, begin - nearest + count, x);
  for (let i = 0; i < count; i += 4) {
    const reach = Math.min(lags, begin + i + 4 - nearest);
    let j = i + lags - reach + 1;
    let x0 = x[j];
    let x1 = x[j + 1];
    let x2 = x[j + 2];
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let k = weights + reach - 1; k >= weights; k--, j++) {
      const w = packed[k];
      const x3 = x[j + 3];
      s0 += w * x0;
      s1 += w * x1;
      s2 += w * x2;
      s3 += w * x3;
      x0 = x1;
      x1 = x2;
      x2 = x3;
    }
    sums[i] += s0;
    sums[i + 1] += s1;
    sums[i + 2] += s2;
    sums[i + 3] += s3;
  }
}

export function* directSum(series: Series): Steps<void> {
  const { taps } = series.plan.header;
  const sums = Math.min(taps, series.length) > LAGS ? new Float64Array(OUTPUTS) : sharedSums;
  for (let begin = 0; begin < series.length; begin += OUTPUTS) {
    if (begin > 0) yield;
    const count = Math.min(OUTPUTS, (series.length - begin + 3) & ~3);
    for (let i = 0; i < count; i++) sums[i] = 0;
    for (let block = Math.ceil(Math.min(taps, begin + count) / LAGS) - 1; block >= 0; block--) {
      addLags(series, begin, count, block * LAGS, sums);
      if (block > 0) yield;
    }
    series.writeResults(begin, begin + count, sums);
  }
}
