import { l1 } from '../../history/schemes/l1';
import { l12 } from '../../history/schemes/l1-2';
import { powerLaw } from '../../history/step-factor';
import type { Definition } from '../definition';
import { highOrderSchemes } from '../schemes/high-order';
import { unevenCaputo } from '../uneven/procedures';

/** ∫ (t − s)^(m−α−1) f^(m)(s) ds / Γ(m − α), with m = ⌈α⌉ */
export const caputo: Definition = {
  options: ['side'],
  schemes: {
    l1: {
      convergenceOrder: (alpha) => Math.ceil(alpha) + 1 - alpha,
      sum: powerLaw(l1),
      uneven: unevenCaputo,
    },
    'l1-2': { convergenceOrder: (alpha) => 3 - alpha, maxOrder: 1, sum: powerLaw(l12) },
    ...highOrderSchemes('caputo'),
  },
};
