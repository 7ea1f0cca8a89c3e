import type { HistoryScheme, LagFunction } from '../../history/scheme';
import { l1 } from '../../history/schemes/l1';
import { stepFactor } from '../../history/step-factor';
import type { Definition } from '../definition';

/**
 * M/(1 − α)·∫ f′(s)·K(t − s) ds for 0 ≤ α ≤ 1, with f′ constant on each cell. `cellMeans` gives the
 * mean of K over the cell at each lag, for α < 1. At 1 the limit is the ordinary derivative.
 */
export function withBoundedKernel(
  cellMeans: (alpha: number, step: number) => LagFunction,
): Definition {
  const build = (alpha: number, step: number): HistoryScheme => {
    if (alpha === 1) return l1(1);
    const mean = cellMeans(alpha, step);
    return {
      weight: (lag) => (mean(lag) * step) / (1 - alpha),
      exponent: 0,
      damped: true,
      differences: 1,
      head: [[0]],
    };
  };
  return {
    maxOrder: 1,
    options: ['side', 'normalization'],
    schemes: {
      l1: {
        convergenceOrder: (alpha) => (alpha < 1 ? 2 : 1),
        sum: (alpha, step, { normalization = 1 }) => ({
          build,
          parameters: [alpha, step],
          scale: normalization * stepFactor(step, -1),
        }),
      },
    },
  };
}
