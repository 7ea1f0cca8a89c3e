import {
  bdf,
  convolutionQuadrature,
  type Quadrature,
  SHIFTED_GRUNWALD,
} from '../../history/schemes/convolution-quadrature';
import { powerLaw } from '../../history/step-factor';
import type { Scheme } from '../definition';
import { spectral } from './spectral';

type Form = 'caputo' | 'riemann_liouville' | 'integral';

/** The schemes that Caputo's derivative, that of Riemann and Liouville, and the integral share. */
export function highOrderSchemes(
  form: Form,
): Record<'shifted-grunwald' | 'lubich' | 'lubich3' | 'spectral', Scheme> {
  const sign = form === 'integral' ? -1 : 1;
  const lowest = (alpha: number): number => (form === 'caputo' ? Math.ceil(alpha) : 0);
  const scheme = (rule: Quadrature): Scheme => ({
    convergenceOrder: () => rule.accuracy,
    sum: powerLaw(
      (alpha) => convolutionQuadrature(rule, sign * alpha, lowest(alpha)),
      sign > 0 ? -1 : 1,
    ),
  });
  return {
    'shifted-grunwald': scheme(SHIFTED_GRUNWALD),
    lubich: scheme(bdf(2)),
    lubich3: scheme(bdf(3)),
    spectral: {
      convergenceOrder: () => Infinity,
      ofFunction: (alpha, f, points) =>
        spectral(sign * alpha, form === 'riemann_liouville', f, points),
    },
  };
}
