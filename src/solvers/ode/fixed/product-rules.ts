import { leftRectangles } from '../../../history/online/weights';
import type { HistoryScheme, LagFunction, Recipe } from '../../../history/scheme';
import { rectangleWeights } from '../../../history/schemes/l1';
import { productTrapezoid } from '../../../history/schemes/trapezoid';

/** The weights of g[n], g[n − 1], … g[1], and that of g[0]. */
export interface ClosedWeights {
  readonly weight: LagFunction;
  readonly ofFirst?: LagFunction;
}

/** What stands for a source on each cell: its value at the left or the right end, or the line through both. */
export type CellShape = 'left' | 'right' | 'line';

/** A quadrature for the fractional integral of a source g, from its values on the mesh. */
export interface ProductRule {
  /** On an even mesh, the weights of g[n − 1], g[n − 2], … */
  readonly history: Recipe['build'];
  /** Set if g[n] has a weight too. */
  readonly closed?: (order: number) => ClosedWeights;
  /** Set if it integrates such a shape exactly, which any mesh allows. */
  readonly shape?: CellShape;
}

export type ClosedRule = ProductRule & Required<Pick<ProductRule, 'closed'>>;

export function closedRule(
  closed: (order: number) => ClosedWeights,
  shape?: CellShape,
): ClosedRule {
  const history = (order: number): HistoryScheme => {
    const { weight } = closed(order);
    return { weight: (lag) => weight(lag + 1), exponent: order - 1 };
  };
  return { history, closed, shape };
}

export const leftRectangle: ProductRule = { history: leftRectangles, shape: 'left' };

export const rightRectangle = closedRule((order) => ({ weight: rectangleWeights(order) }), 'right');

export const brokenLine = closedRule((order) => {
  const { weight, terminals } = productTrapezoid(order);
  return { weight, ofFirst: terminals?.[0].column };
}, 'line');
