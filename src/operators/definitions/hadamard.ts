import type { Definition } from '../definition';
import { caputo } from './caputo';
import { integral } from './integral';
import { riemannLiouville } from './riemann-liouville';

/** The same operator in the variable ln x, where an even grid becomes an uneven one. */
function inLogarithm(definition: Definition): Definition {
  const schemes = Object.entries(definition.schemes).filter(
    ([, scheme]) => scheme.uneven ?? scheme.ofFunction,
  );
  return { ...definition, logarithmic: true, schemes: Object.fromEntries(schemes) };
}

/** (x·d/dx)^m ∫ ln(x/s)^(m−α−1) f(s) ds/s / Γ(m − α) */
export const hadamard = inLogarithm(riemannLiouville);
export const caputoHadamard = inLogarithm(caputo);
export const hadamardIntegral = inLogarithm(integral);
