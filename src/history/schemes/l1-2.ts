import { reciprocalGamma } from '../../special/reciprocal-gamma';
import { type HistoryScheme, IDENTITY } from '../scheme';
import { l1 } from './l1';
import { CELL_MEAN, powerSeries } from './power-series';

/** The first moment over one cell, in powers of D², after a factor D. */
const CELL_MOMENT = CELL_MEAN.slice(1).map((value, j) => -(2 * j + 2) * value);

/**
 * The L1-2 scheme of Gao, Sun and Zhang, for α ≤ 1: L1 plus the curvature of the parabola through
 * the last three samples on each cell. The first cell takes the parabola of the second.
 */
export function l12(alpha: number): HistoryScheme {
  if (alpha === 0) return IDENTITY;
  const nu = 1 - alpha;
  const linear = l1(alpha);
  const [once, twice] = [reciprocalGamma(1 + nu), reciprocalGamma(2 + nu)];
  const near = [twice - once / 2, (2 ** (nu + 1) - 1) * twice - ((2 ** nu + 1) * once) / 2];
  const far = powerSeries(nu - 1, CELL_MOMENT, 2);
  const moment = (lag: number): number => (lag < 0 ? 0 : lag < 2 ? near[lag] : far(lag + 0.5));
  return {
    weight: (lag) => linear.weight(lag) + moment(lag) - moment(lag - 1),
    exponent: nu - 1,
    taps: nu === 0 ? 2 : undefined,
    differences: 1,
    head: [[0]],
    terminals: [
      // The difference before the first cell, as that parabola has it.
      { coefficient: [0, 1, -1], column: (n) => -moment(n - 1) },
      ...(nu === 0
        ? [{ coefficient: [0, 1, -0.5], column: (n: number): number => Number(n === 0) }]
        : []),
    ],
  };
}
