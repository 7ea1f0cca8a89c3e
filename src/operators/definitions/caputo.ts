import type { Definition } from '../definition';
import { powerLaw } from '../history/sum';
import { highOrderSchemes } from '../schemes/high-order';
import { l1 } from '../schemes/l1';
import { l12 } from '../schemes/l1-2';
import { unevenCaputo } from '../uneven/programs';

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
