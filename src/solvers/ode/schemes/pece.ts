import { reciprocalGamma } from '../../../special/reciprocal-gamma';
import { integralForm } from '../fixed/forms';
import { brokenLine, leftRectangle } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** The Adams predictor–corrector of Diethelm, Ford and Freed: the rectangle rule, then the trapezoid rule once. */
export const pece: FixedScheme = {
  convergenceOrder: (alpha) => Math.min(1 + alpha, 2),
  stability: 'explicit',
  meshes: ['even', 'graded'],
  predictor: integralForm(leftRectangle),
  form: integralForm(brokenLine),
  // The corrector's own weight. Past it, a decay turns into growth without any oscillation.
  stiffGain: (alpha) => reciprocalGamma(alpha + 2),
  kernel: { predictor: leftRectangle, corrector: brokenLine },
};
