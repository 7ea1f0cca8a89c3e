import { reciprocalGamma } from '../../special/reciprocal-gamma';

/*
 * Weights are differences of powers, such as (k + 1)^p − k^p, which cancel at large k and at orders
 * next to a whole number. Their series in 1/k do neither.
 */

/** Powers of 1/z that reach float64 from z = 2, from z = 24 and from z = 4096, up to order 10. */
const DEGREE_NEAR = 56;
const DEGREE_MIDDLE = 28;
const DEGREE_FAR = 6;

/**
 * z ↦ Σ_j factors[j]·D^(j·stride) [z^(ν−1) / Γ(ν)], with D the derivative in z.
 */
export function powerSeries(
  nu: number,
  factors: readonly number[],
  stride: 1 | 2,
): (z: number) => number {
  const coefficients: number[] = [];
  let derivative = reciprocalGamma(nu);
  for (let j = 0; j < factors.length; j++) {
    coefficients.push(factors[j] * derivative);
    for (let i = 1; i <= stride; i++) derivative *= nu - (j * stride + i);
  }
  return (z) => {
    const degree = z >= 4096 ? DEGREE_FAR : z >= 24 ? DEGREE_MIDDLE : DEGREE_NEAR;
    const small = 1 / (stride === 1 ? z : z * z);
    let sum = 0;
    for (let j = degree / stride - 1; j >= 0; j--) sum = sum * small + coefficients[j];
    return (sum * z ** nu) / z;
  };
}

const INVERSE_FACTORIALS = [1];
for (let n = 1; n < DEGREE_NEAR + 2; n++) INVERSE_FACTORIALS.push(INVERSE_FACTORIALS[n - 1] / n);

/** The factors for (e^−D − 1 + D) / D²: the mean over the half hat function that ends at z. */
export const HALF_HAT = INVERSE_FACTORIALS.slice(2).map((value, j) => (-1) ** j * value);

/** sinh(D/2) / (D/2) in powers of D²: the mean over one cell. */
export const CELL_MEAN = Array.from(
  { length: DEGREE_NEAR / 2 },
  (_, j) => INVERSE_FACTORIALS[2 * j + 1] / 4 ** j,
);

/** The cell mean to a real power, by J. C. P. Miller's recurrence for powers of a series. */
function cellMeanPower(power: number, degree: number): number[] {
  const series = [1];
  for (let n = 1; n < degree / 2; n++) {
    let sum = 0;
    for (let k = 1; k <= n; k++) sum += (k * power - (n - k)) * CELL_MEAN[k] * series[n - k];
    series.push(sum / n);
  }
  return series;
}

/** The mean over a hat function, two cells wide. */
export const HAT_MEAN = cellMeanPower(2, DEGREE_NEAR);

/** For a real power the series is only asymptotic, and serves from z = 24. */
export function repeatedCellMean(power: number): number[] {
  return cellMeanPower(power, DEGREE_MIDDLE);
}
