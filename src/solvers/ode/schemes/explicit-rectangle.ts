import { rectangleWeights } from '../../../history/schemes/l1';
import { reciprocalGamma } from '../../../special/reciprocal-gamma';
import { integralForm } from '../fixed/forms';
import { leftRectangle } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** Terms for 8 digits of an alternating series. */
const TERMS = 12;

/**
 * Σ (−1)^k·w[k], the response to a source whose sign alternates, by the acceleration of Cohen, Rodriguez
 * Villegas and Zagier.
 */
function alternatingSum(alpha: number): number {
  const weight = rectangleWeights(alpha);
  const total = Math.cosh(TERMS * Math.acosh(3));
  let [b, c, sum] = [-1, -total, 0];
  for (let k = 0; k < TERMS; k++) {
    c = b - c;
    sum += c * weight(k);
    b *= ((k + TERMS) * (k - TERMS)) / ((k + 0.5) * (k + 1));
  }
  return sum / total;
}

/** The fractional Euler method: product integration with f at the left end of each cell. */
export const explicitRectangle: FixedScheme = {
  convergenceOrder: () => 1,
  stability: 'explicit',
  meshes: ['even', 'graded'],
  form: integralForm(leftRectangle),
  stiffGain: (alpha) => (alpha < 1 ? alternatingSum(alpha) : reciprocalGamma(alpha + 2)),
  kernel: { predictor: leftRectangle },
};
