import { grunwald } from '../../history/schemes/grunwald';
import { powerLaw } from '../../history/step-factor';
import type { Definition } from '../definition';
import { riemannLiouville } from './riemann-liouville';

const { 'shifted-grunwald': shifted, lubich, lubich3 } = riemannLiouville.schemes;

/** h^−α Σ (−1)^k C(α, k) f[n − k], whose limit is the Riemann–Liouville derivative. */
export const grunwaldLetnikov: Definition = {
  options: ['side'],
  schemes: {
    grunwald: { convergenceOrder: () => 1, sum: powerLaw(grunwald) },
    'shifted-grunwald': shifted,
    lubich,
    lubich3,
  },
};
