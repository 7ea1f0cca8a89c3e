import type { Definition } from '../definition';
import { productTrapezoid } from '../schemes/trapezoid';

/** ∫ (t − s)^(α−1) f(s) ds / Γ(α) */
export const integral: Definition = {
  name: 'riemann_liouville_integral',
  kind: 'integral',
  scheme: 'trapezoid',
  convergenceOrder: () => 2,
  discretise: productTrapezoid,
};
