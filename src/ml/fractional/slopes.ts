// The derivatives of the schemes' weights in the order.

import { noiseWeights } from '../../history/online/weights';
import type { HistoryScheme, LagFunction } from '../../history/scheme';
import { grunwald, RECURRENCE_LAGS } from '../../history/schemes/grunwald';
import { l1, rectangleWeights } from '../../history/schemes/l1';
import {
  CELL_MEAN,
  descendingPowers,
  HALF_HAT,
  HAT_MEAN,
  powerSeries,
  repeatedCellMean,
} from '../../history/schemes/power-series';
import { psi } from '../../special/gamma';
import { reciprocalGamma } from '../../special/reciprocal-gamma';

/** (1/Γ)′ = −ψ/Γ, which at the poles comes from 1/Γ(x) = x/Γ(x + 1). */
export function reciprocalGammaSlope(x: number): number {
  return x >= 0.5
    ? -psi(x) * reciprocalGamma(x)
    : reciprocalGamma(x + 1) + x * reciprocalGammaSlope(x + 1);
}

/** Of `powerSeries`, in ν. */
function powerSeriesSlope(nu: number, factors: readonly number[], stride: 1 | 2): LagFunction {
  let [value, slope] = [reciprocalGamma(nu), reciprocalGammaSlope(nu)];
  const coefficients = factors.map((factor, j) => {
    const coefficient = factor * slope;
    for (let i = j * stride + 1; i <= (j + 1) * stride; i++) {
      slope = slope * (nu - i) + value;
      value *= nu - i;
    }
    return coefficient;
  });
  const [series, rest] = [
    powerSeries(nu, factors, stride),
    descendingPowers(nu, coefficients, stride),
  ];
  return (z) => Math.log(z) * series(z) + rest(z);
}

/** Of 1/Γ(x), and of (2^ν − 1)/Γ(x), where x moves with ν. */
function firstTwo(nu: number, x: number): [number, number] {
  const first = reciprocalGammaSlope(x);
  return [first, first * Math.expm1(nu * Math.LN2) + reciprocalGamma(x) * Math.LN2 * 2 ** nu];
}

export function rectangleSlope(nu: number): HistoryScheme {
  const near = firstTwo(nu, 1 + nu);
  const far = powerSeriesSlope(nu, CELL_MEAN, 2);
  return { weight: (lag) => (lag < 2 ? near[lag] : far(lag + 0.5)), exponent: nu - 1 };
}

export function grunwaldSlope(alpha: number): HistoryScheme {
  const { weight, exponent } = grunwald(alpha);
  const near = [0];
  for (let k = 1; k < RECURRENCE_LAGS; k++)
    near.push((near[k - 1] * (k - 1 - alpha) - weight(k - 1)) / k);
  // Γ(k − α)/Γ(k + 1)
  const ratio = powerSeries(-alpha, repeatedCellMean(alpha), 2, 1);
  const [value, slope] = [reciprocalGamma(-alpha), reciprocalGammaSlope(-alpha)];
  return {
    weight: (lag) =>
      lag < RECURRENCE_LAGS
        ? near[lag]
        : -ratio(lag - alpha / 2) * (slope + value * psi(lag - alpha)),
    exponent,
  };
}

/** The scheme changes at each whole order. There, this is the slope from below, and at 0 from above. */
export function l1Slope(alpha: number): HistoryScheme {
  const m = Math.max(1, Math.ceil(alpha));
  const { weight, exponent } = rectangleSlope(m - alpha);
  return { ...l1(m - 0.5), weight: (lag) => -weight(lag), exponent };
}

export function trapezoidSlope(alpha: number): HistoryScheme {
  const [first, second] = firstTwo(alpha, alpha + 2);
  const hat = powerSeriesSlope(alpha, HAT_MEAN, 2);
  const halfHat = powerSeriesSlope(alpha, HALF_HAT, 1);
  const edge = reciprocalGamma(alpha + 2) + alpha * first;
  return {
    weight: (lag) => (lag === 0 ? first : lag === 1 ? 2 * second : hat(lag)),
    exponent: alpha - 1,
    head: [[0]],
    terminals: [{ coefficient: [1], column: (n) => (n < 2 ? n * edge : halfHat(n)) }],
  };
}

export function noiseSlope(gamma: number): HistoryScheme {
  const { weight, exponent } = noiseWeights(gamma);
  const [squares, slopes] = [rectangleWeights(2 * gamma - 1), rectangleSlope(2 * gamma - 1).weight];
  const common = psi(2 * gamma - 1) - psi(gamma);
  return { weight: (lag) => weight(lag) * (common + slopes(lag) / squares(lag)), exponent };
}
