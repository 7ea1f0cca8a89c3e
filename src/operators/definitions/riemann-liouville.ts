import type { Definition } from '../definition';
import { powerLaw } from '../history/sum';
import { highOrderSchemes } from '../schemes/high-order';
import { l1 } from '../schemes/l1';
import { l12 } from '../schemes/l1-2';
import { terminalLimit, withTerminalTerms } from '../schemes/terminal-terms';
import { unevenRiemannLiouville } from '../uneven/programs';
import { caputo } from './caputo';

/** (d/dt)^m ∫ (t − s)^(m−α−1) f(s) ds / Γ(m − α): Caputo's derivative plus the terminal terms. */
export const riemannLiouville: Definition = {
  options: ['side', 'atTerminal'],
  schemes: {
    l1: {
      ...caputo.schemes.l1,
      sum: powerLaw(withTerminalTerms(l1)),
      uneven: unevenRiemannLiouville,
    },
    'l1-2': { ...caputo.schemes['l1-2'], sum: powerLaw(withTerminalTerms(l12)) },
    ...highOrderSchemes('riemann_liouville'),
  },
  terminalLimit,
};
