import type { Definition } from '../definition';
import { l1 } from '../schemes/l1';

/** ∫ (t − s)^(m−α−1) f^(m)(s) ds / Γ(m − α), with m = ⌈α⌉ */
export const caputo: Definition = {
  name: 'caputo',
  kind: 'derivative',
  scheme: 'l1',
  convergenceOrder: (alpha) => Math.ceil(alpha) + 1 - alpha,
  discretise: l1,
};
