import type { Definition } from '../definition';
import { powerLaw } from '../history/sum';
import { highOrderSchemes } from '../schemes/high-order';
import { productTrapezoid } from '../schemes/trapezoid';
import { unevenIntegral } from '../uneven/programs';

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
