import { describe, unexpected } from '../core/errors';
import type { Definition } from './definition';
import { atanganaBaleanu } from './definitions/atangana-baleanu';
import { caputo } from './definitions/caputo';
import { caputoFabrizio } from './definitions/caputo-fabrizio';
import { grunwaldLetnikov } from './definitions/grunwald-letnikov';
import { caputoHadamard, hadamard, hadamardIntegral } from './definitions/hadamard';
import { hilfer } from './definitions/hilfer';
import { integral } from './definitions/integral';
import { laplacian, riesz } from './definitions/laplacian';
import { riemannLiouville } from './definitions/riemann-liouville';
import { rieszFeller } from './definitions/riesz-feller';
import { rieszFisher, rieszFisherIntegral } from './definitions/riesz-fisher';
import { tempered, temperedCaputo, temperedIntegral } from './definitions/tempered';
import { marchaud, weyl, weylIntegral } from './definitions/weyl';

export type Kind = 'derivative' | 'integral';

/** The definitions of each kind, by the names that users give them. */
export const CATALOGUE = {
  derivative: {
    caputo,
    grunwald_letnikov: grunwaldLetnikov,
    riemann_liouville: riemannLiouville,
    caputo_fabrizio: caputoFabrizio,
    atangana_baleanu: atanganaBaleanu,
    hilfer,
    tempered,
    tempered_caputo: temperedCaputo,
    hadamard,
    caputo_hadamard: caputoHadamard,
    weyl,
    marchaud,
    riesz_fisher: rieszFisher,
    riesz,
    riesz_feller: rieszFeller,
    laplacian,
  },
  integral: {
    riemann_liouville: integral,
    caputo: integral,
    tempered: temperedIntegral,
    hadamard: hadamardIntegral,
    weyl: weylIntegral,
    riesz_fisher: rieszFisherIntegral,
  },
} as const satisfies Record<Kind, Record<string, Definition>>;

const ALIASES = new Map([
  ['rl', 'riemann_liouville'],
  ['fractional_laplacian', 'laplacian'],
  ['gl', 'grunwald_letnikov'],
]);

/** Any other string is accepted by the type, since case and separators are free. */
type Spelling = string & Record<never, never>;

export type DerivativeName = keyof typeof CATALOGUE.derivative | 'RL' | 'GL' | Spelling;
export type IntegralName = keyof typeof CATALOGUE.integral | 'RL' | Spelling;

/** The one of `names` that is meant by any spelling: 'RL', 'Grünwald–Letnikov', 'riemann liouville'. */
export function findName(names: readonly string[], spelling: unknown): string {
  if (typeof spelling === 'string') {
    const plain = spelling.trim().toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
    const joined = plain.replace(/[\s\p{Pd}]+/gu, '_');
    const name = ALIASES.get(joined) ?? joined;
    if (names.includes(name)) return name;
  }
  const expected = `one of ${names.map(describe).join(', ')}`;
  if (typeof spelling === 'string')
    throw unexpected('INVALID_VALUE', 'definition', expected, spelling);
  throw unexpected(
    'INVALID_TYPE',
    'definition',
    expected,
    spelling,
    'The definition comes first, then the order.',
  );
}

export function findDefinition(
  kind: Kind,
  spelling: unknown,
): { name: string; definition: Definition } {
  const table: Record<string, Definition> = CATALOGUE[kind];
  const name = findName(Object.keys(table), spelling);
  return { name, definition: table[name] };
}
