import { integralForm } from '../fixed/forms';
import { brokenLine } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** The product trapezoid rule. At order 1 a stiff mode rings for ever, and near it for long. */
export const trapezoid: FixedScheme = {
  convergenceOrder: () => 2,
  stability: 'A-stable',
  meshes: ['even', 'graded'],
  form: integralForm(brokenLine),
};
