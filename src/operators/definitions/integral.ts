import { productTrapezoid } from '../../history/schemes/trapezoid';
import { powerLaw } from '../../history/step-factor';
import type { Definition } from '../definition';
import { highOrderSchemes } from '../schemes/high-order';
import { unevenIntegral } from '../uneven/procedures';

/** ∫ (t − s)^(α−1) f(s) ds / Γ(α) */
export const integral: Definition = {
  options: ['side'],
  schemes: {
    trapezoid: {
      convergenceOrder: () => 2,
      sum: powerLaw(productTrapezoid, 1),
      uneven: unevenIntegral,
    },
    ...highOrderSchemes('integral'),
  },
};
