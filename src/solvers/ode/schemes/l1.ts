import { DerivativeForm } from '../fixed/forms';
import type { FixedScheme } from '../fixed/scheme';

/** The L1 scheme: the Caputo derivative of the broken line through y equals f. */
export const l1: FixedScheme = {
  convergenceOrder: (alpha) => 2 - alpha,
  maxOrder: 1,
  stability: 'L-stable',
  meshes: ['even', 'graded'],
  form: (equation, mesh) => new DerivativeForm(equation, mesh),
  skipsFirst: true,
};
