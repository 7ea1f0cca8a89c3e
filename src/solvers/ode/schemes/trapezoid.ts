import { reciprocalGamma } from '../../../special/reciprocal-gamma';
import { alternatingSum } from '../fixed/alternating-sum';
import { integralForm } from '../fixed/forms';
import { brokenLine } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** The product trapezoid rule. At order 1 a stiff mode rings for ever, and near it for long. Above order 1 it grows. */
export const trapezoid: FixedScheme = {
  convergenceOrder: () => 2,
  stability: 'A-stable',
  meshes: ['even', 'graded'],
  form: integralForm(brokenLine),
  stiffGain: (alpha) =>
    alpha <= 1 ? 0 : Math.max(0, -alternatingSum(brokenLine.closed(alpha).weight)),
  overshootGain: (alpha) => alpha * reciprocalGamma(alpha + 2),
};
