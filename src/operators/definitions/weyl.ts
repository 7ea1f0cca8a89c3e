import type { Definition } from '../definition';
import { fourierScheme } from '../fourier/multiplier';
import { quarterTurns } from '../schemes/centered';
import { integral } from './integral';
import { riemannLiouville } from './riemann-liouville';

/*
 * The operators with the symbol (ik)^α that reach to −∞, and their mirror images. Where f is zero off
 * the grid, they are those of Riemann and Liouville from its end.
 */

export const marchaud: Definition = {
  ...riemannLiouville,
  options: [...riemannLiouville.options, 'boundary'],
  schemes: { ...riemannLiouville.schemes, fourier: fourierScheme(quarterTurns) },
};

export const weyl: Definition = { ...marchaud, side: 'right' };

export const weylIntegral: Definition = {
  options: ['side', 'boundary'],
  schemes: { ...integral.schemes, fourier: fourierScheme(quarterTurns, -1) },
  side: 'right',
};
