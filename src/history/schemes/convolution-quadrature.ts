import { INVERSE_FACTORIALS } from '../../numerics/factorials';
import { reciprocalGamma } from '../../special/reciprocal-gamma';
import { type HistoryScheme, IDENTITY, type LagFunction } from '../scheme';
import { powerSeries, seriesPower, seriesProduct } from './power-series';
import { derivativesAtStart } from './terminal-terms';

/*
 * Lubich's convolution quadrature: weights with the generating function (1 − ζ)^α·R(1 − ζ), for a
 * derivative of order α, or an integral if α < 0. Near lags come from its series in ζ. Far ones
 * come from its series in s, where ζ = e^−s, since s^j stands for the j-th derivative in the lag.
 */

const NEAR_LAGS = 32;
const TERMS = 36;

export interface Quadrature {
  readonly accuracy: number;
  /** R(y), for a series y. */
  readonly factor: (y: readonly number[], alpha: number) => number[];
}

/** The Grünwald sum is centred α/2 steps back. This moves it forward by as much, causally. */
export const SHIFTED_GRUNWALD: Quadrature = {
  accuracy: 2,
  factor: (y, alpha) => y.map((value, j) => Number(j === 0) + (alpha / 2) * value),
};

/** The backward differentiation formula y + y²/2 + …, to the power α. */
export function bdf(accuracy: 2 | 3): Quadrature {
  return {
    accuracy,
    factor(y, alpha): number[] {
      const square = seriesProduct(y, y);
      const base = y.map(
        (value, j) => Number(j === 0) + value / 2 + (accuracy > 2 ? square[j] / 3 : 0),
      );
      return seriesPower(base, alpha, TERMS);
    },
  };
}

const series = (term: (j: number) => number): number[] =>
  Array.from({ length: TERMS }, (_, j) => term(j));
const ONE_MINUS_ZETA = series((j) => [1, -1].at(j) ?? 0);
/** (1 − e^−s) / s, and 1 − e^−s. */
const BACKWARD = series((j) => (-1) ** j * INVERSE_FACTORIALS[j + 1]);
const BACKWARD_TIMES_S = series((j) => (j === 0 ? 0 : BACKWARD[j - 1]));

/**
 * With the starting weights that make the rule exact for polynomials, without which f(a) ≠ 0 would
 * cost its order. `lowest` is ⌈α⌉ for Caputo's derivative, which ignores the powers of t below it.
 */
export function convolutionQuadrature(
  { accuracy, factor }: Quadrature,
  alpha: number,
  lowest: number,
): HistoryScheme {
  if (alpha === 0) return IDENTITY;
  const [inZeta, inS] = [factor(ONE_MINUS_ZETA, alpha), factor(BACKWARD_TIMES_S, alpha)];
  const nearOf = (power: number): number[] =>
    seriesProduct(seriesPower(ONE_MINUS_ZETA, power, TERMS), inZeta);
  const farOf = (power: number): number[] =>
    seriesProduct(seriesPower(BACKWARD, power, TERMS), inS);
  const [near, far] = [nearOf(alpha), powerSeries(-alpha, farOf(alpha), 1)];

  const count = accuracy + Math.max(0, Math.ceil(alpha) - 1);
  const derivatives = derivativesAtStart(count, count);
  /** The exact result for the polynomial C(t, i), less what the weights give. */
  const columnFor = (i: number): LagFunction => {
    const taylor = derivatives.map((rule, k) => rule[i] * reciprocalGamma(k + 1 - alpha));
    const exact = (n: number, from: number, to: number): number => {
      let sum = 0;
      for (let k = from; k < Math.min(to, i + 1); k++) {
        // At the terminal, f(a) stands in for what is infinite.
        if (n > 0) sum += taylor[k] * n ** (k - alpha);
        else if (k === alpha || (k === 0 && alpha > 0 && !Number.isInteger(alpha)))
          sum += derivatives[k][i];
      }
      return sum;
    };
    const nearSums = nearOf(alpha - i - 1);
    const farSums = seriesProduct(
      farOf(alpha - i - 1),
      series((j) => (-i) ** j * INVERSE_FACTORIALS[j]),
    );
    const equalTerms = Math.min(i + 1, accuracy);
    const gaps = farSums
      .map((value, j) => (j <= i ? derivatives[i - j][i] : 0) - value)
      .slice(equalTerms);
    const farGap = powerSeries(i + 1 - alpha - equalTerms, gaps, 1);
    return (n) =>
      n < NEAR_LAGS
        ? exact(n, lowest, count) - (n < i ? 0 : nearSums[n - i])
        : farGap(n) - exact(n, 0, lowest);
  };

  return {
    weight: (lag) => (lag < NEAR_LAGS ? near[lag] : far(lag)),
    exponent: -alpha - 1,
    terminals: derivatives.map((_, i) => ({
      coefficient: [...new Array<number>(i).fill(0), 1],
      column: columnFor(i),
    })),
  };
}
