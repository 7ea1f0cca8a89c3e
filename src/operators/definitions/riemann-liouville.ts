import { l1 } from '../../history/schemes/l1';
import { l12 } from '../../history/schemes/l1-2';
import { terminalLimit, withTerminalTerms } from '../../history/schemes/terminal-terms';
import { powerLaw } from '../../history/step-factor';
import type { Definition } from '../definition';
import { highOrderSchemes } from '../schemes/high-order';
import { unevenRiemannLiouville } from '../uneven/procedures';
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
