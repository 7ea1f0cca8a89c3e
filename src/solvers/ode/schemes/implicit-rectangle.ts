import { integralForm } from '../fixed/forms';
import { rightRectangle } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** The fractional backward Euler method: product integration with f at the right end of each cell. */
export const implicitRectangle: FixedScheme = {
  convergenceOrder: () => 1,
  stability: 'L-stable',
  meshes: ['even', 'graded'],
  form: integralForm(rightRectangle),
  skipsFirst: true,
};
