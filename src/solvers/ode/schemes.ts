import { DerivativeForm, type Equation, type Form, IntegralForm } from './forms';
import type { Mesh, Rule } from './memory';
import type { OdeScheme } from './types';

type FormOf = (equation: Equation, mesh: Mesh) => Form;

interface Scheme {
  readonly form: FormOf;
  /** Whether y is found by Newton's method. Otherwise f is taken at the predictor's y, if there is one. */
  readonly implicit: boolean;
  readonly predictor?: FormOf;
  /** Set if f at the first time has no weight, and may be infinite. */
  readonly skipsFirst?: true;
}

const byRule =
  (rule: Rule): FormOf =>
  (equation, mesh) =>
    new IntegralForm(equation, mesh, rule);

/** The product-integration rules, Lubich's quadrature for BDF2, and L1. */
export const SCHEMES: Record<OdeScheme, Scheme> = {
  'explicit-rectangle': { form: byRule('left'), implicit: false },
  pece: { form: byRule('line'), predictor: byRule('left'), implicit: false },
  'implicit-rectangle': { form: byRule('right'), implicit: true, skipsFirst: true },
  trapezoid: { form: byRule('line'), implicit: true },
  bdf2: { form: byRule('bdf2'), implicit: true },
  l1: {
    form: (equation, mesh) => new DerivativeForm(equation, mesh),
    implicit: true,
    skipsFirst: true,
  },
};
