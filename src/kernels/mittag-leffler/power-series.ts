import { complex, size } from '../../numerics/complex';
import { productError, sumError } from '../../numerics/double-double';
import type { MittagLefflerPlan, Table } from './plan';
import {
  type Estimate,
  estimate,
  FAILED,
  NEGLIGIBLE,
  NO_PEAK_BELOW,
  type Point,
  ROUNDING,
} from './point';

/**
 * Where the series ends, as a fraction of Σ|terms|. That exceeds the sum where terms cancel: hence
 * the 16.
 */
const SERIES_TAIL = NEGLIGIBLE / 16;

interface Extent {
  readonly terms: number;
  /** Σ (1 + k/2)·|term k|, which rounding errors scale with. */
  readonly size: number;
  readonly tail: number;
}

/**
 * How many terms to take. Two small ones end the series only past its peak at αk + β = t, since
 * terms are also small next to the zeros of 1/Γ, and rise again after them.
 */
function extent(
  plan: MittagLefflerPlan,
  table: Table,
  stride: number,
  point: Point,
  negligible: number,
): Extent {
  const { alpha, beta } = plan;
  const earliest =
    alpha < NO_PEAK_BELOW && point.modulus < NO_PEAK_BELOW
      ? 1
      : (Math.max(point.t, 1) - beta) / alpha;
  let [total, previous, tail] = [0, Infinity, Infinity];
  for (let k = 0, power = 1; ; k++, power *= point.modulus) {
    const coefficient = table.at(stride * k);
    if (Number.isNaN(coefficient))
      return { terms: k, size: total, tail: tail * Math.max(1, 1 / alpha) };
    const term = Math.abs(coefficient) * power;
    total += (1 + k / 2) * term;
    if (k > earliest) tail = term + previous;
    if (tail <= negligible * total) return { terms: k + 1, size: total, tail: 0 };
    previous = term;
  }
}

export function bySeries(plan: MittagLefflerPlan, point: Point): Estimate {
  const { terms, size: total, tail } = extent(plan, plan.series, 1, point, SERIES_TAIL);
  if (tail > 0) return FAILED;
  const { re: x, im: y } = point.z;
  let re = 0;
  let im = 0;
  let slopeRe = 0;
  let slopeIm = 0;
  for (let k = terms - 1; k >= 0; k--) {
    const coefficient = plan.series.at(k);
    const nextRe = re * x - im * y + coefficient;
    im = re * y + im * x;
    re = nextRe;
    const nextSlope = slopeRe * x - slopeIm * y + k * coefficient;
    slopeIm = slopeRe * y + slopeIm * x;
    slopeRe = nextSlope;
  }
  return estimate(complex(re, im), complex(slopeRe, slopeIm), 2 * ROUNDING * total);
}

/** Horner's rule with its rounding errors carried along, which doubles the precision. */
export function byWideSeries(plan: MittagLefflerPlan, point: Point): Estimate {
  const table = plan.wideSeries;
  const { terms, size: total, tail } = extent(plan, table, 2, point, ROUNDING * NEGLIGIBLE);
  if (tail === Infinity) return FAILED;
  const { re: x, im: y } = point.z;
  let [re, im, lostRe, lostIm] = [0, 0, 0, 0];
  for (let k = terms - 1; k >= 0; k--) {
    const [reX, imY, reY, imX] = [re * x, im * y, re * y, im * x];
    const coefficient = table.at(2 * k);
    const turned = reX - imY;
    const [nextRe, nextIm] = [turned + coefficient, reY + imX];
    const errorRe =
      productError(re, x, reX) -
      productError(im, y, imY) +
      sumError(reX, -imY, turned) +
      sumError(turned, coefficient, nextRe);
    const errorIm =
      productError(re, y, reY) + productError(im, x, imX) + sumError(reY, imX, nextIm);
    const nextLost = lostRe * x - lostIm * y + (errorRe + table.at(2 * k + 1));
    lostIm = lostRe * y + lostIm * x + errorIm;
    lostRe = nextLost;
    re = nextRe;
    im = nextIm;
  }
  const value = complex(re + lostRe, im + lostIm);
  return estimate(value, complex(0, 0), ROUNDING * (size(value) + 4 * ROUNDING * total) + tail);
}
