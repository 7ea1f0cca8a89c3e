import type { Definition } from '../definition';
import { grunwald } from '../schemes/grunwald';

/** h^−α Σ (−1)^k C(α, k) f[n − k] */
export const grunwaldLetnikov: Definition = {
  name: 'grunwald_letnikov',
  kind: 'derivative',
  scheme: 'grunwald',
  convergenceOrder: () => 1,
  discretise: grunwald,
};
