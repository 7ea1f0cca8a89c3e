import type { Definition } from '../definition';
import { l1 } from '../schemes/l1';
import { terminalLimit, terminalTerms } from '../schemes/terminal-terms';
import { caputo } from './caputo';

/** (d/dt)^m ∫ (t − s)^(m−α−1) f(s) ds / Γ(m − α): Caputo's derivative plus the terminal terms. */
export const riemannLiouville: Definition = {
  ...caputo,
  name: 'riemann_liouville',
  discretise: (alpha) => ({ ...l1(alpha), exponent: -alpha, terminals: terminalTerms(alpha) }),
  terminalLimit,
};
