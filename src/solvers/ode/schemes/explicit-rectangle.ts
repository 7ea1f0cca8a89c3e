import { integralForm } from '../fixed/forms';
import { leftRectangle } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** The fractional Euler method: product integration with f at the left end of each cell. */
export const explicitRectangle: FixedScheme = {
  convergenceOrder: () => 1,
  stability: 'explicit',
  meshes: ['even', 'graded'],
  form: integralForm(leftRectangle),
  kernel: { predictor: leftRectangle },
};
