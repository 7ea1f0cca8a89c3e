import { rectangleWeights } from '../../../history/schemes/l1';
import { reciprocalGamma } from '../../../special/reciprocal-gamma';
import { alternatingSum } from '../fixed/alternating-sum';
import { integralForm } from '../fixed/forms';
import { leftRectangle } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** The fractional Euler method: product integration with f at the left end of each cell. */
export const explicitRectangle: FixedScheme = {
  convergenceOrder: () => 1,
  stability: 'explicit',
  meshes: ['even', 'graded'],
  form: integralForm(leftRectangle),
  stiffGain: (alpha) =>
    alpha < 1 ? alternatingSum(rectangleWeights(alpha)) : reciprocalGamma(alpha + 2),
  kernel: { predictor: leftRectangle },
};
