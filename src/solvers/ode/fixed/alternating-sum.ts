import type { LagFunction } from '../../../history/scheme';

/** Terms for 8 digits. */
const TERMS = 12;

/**
 * Σ (−1)^k·weight(k), by the acceleration of Cohen, Rodriguez Villegas and Zagier: what a rule makes of
 * a source whose sign alternates. For weights that grow like a power it is Abel's sum.
 */
export function alternatingSum(weight: LagFunction): number {
  const total = Math.cosh(TERMS * Math.acosh(3));
  let [b, c, sum] = [-1, -total, 0];
  for (let k = 0; k < TERMS; k++) {
    c = b - c;
    sum += c * weight(k);
    b *= ((k + TERMS) * (k - TERMS)) / ((k + 0.5) * (k + 1));
  }
  return sum / total;
}
