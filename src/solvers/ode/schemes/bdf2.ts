import { bdf, convolutionQuadrature } from '../../../history/schemes/convolution-quadrature';
import { reciprocalGamma } from '../../../special/reciprocal-gamma';
import { integralForm } from '../fixed/forms';
import { closedRule } from '../fixed/product-rules';
import type { FixedScheme } from '../fixed/scheme';

/** It has a starting weight for constants only. That keeps the order, and leaves the first steps uncoupled. */
const lubich = closedRule((order) => {
  const { weight, terminals = [] } = convolutionQuadrature(bdf(2), -order, 0);
  return { weight, ofFirst: (n): number => weight(n) + terminals[0].column(n) };
});

/** Lubich's convolution quadrature for the backward differentiation formula of order 2. */
export const bdf2: FixedScheme = {
  convergenceOrder: () => 2,
  stability: 'L-stable',
  meshes: ['even'],
  form: integralForm(lubich),
  // The weight of f at the first time, in the first step.
  overshootGain: (alpha) => reciprocalGamma(alpha + 1) - (2 / 3) ** alpha,
};
