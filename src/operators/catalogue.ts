import { describe, unexpected } from '../core/errors';
import type { Definition } from './definition';
import { caputo } from './definitions/caputo';
import { grunwaldLetnikov } from './definitions/grunwald-letnikov';
import { integral } from './definitions/integral';
import { riemannLiouville } from './definitions/riemann-liouville';

/** The definitions of each kind, by the names that users give them. */
export const CATALOGUE = {
  derivative: { caputo, grunwald_letnikov: grunwaldLetnikov, riemann_liouville: riemannLiouville },
  integral: { riemann_liouville: integral, caputo: integral },
} as const satisfies Record<Definition['kind'], Record<string, Definition>>;

const ABBREVIATIONS = new Map([
  ['rl', 'riemann_liouville'],
  ['gl', 'grunwald_letnikov'],
]);

/** Any other string is accepted by the type, since case and separators are free. */
type Spelling = string & Record<never, never>;

export type DerivativeName = keyof typeof CATALOGUE.derivative | 'RL' | 'GL' | Spelling;
export type IntegralName = keyof typeof CATALOGUE.integral | 'RL' | Spelling;

/** Finds a definition by any spelling: 'RL', 'Grünwald–Letnikov', 'riemann liouville'. */
export function findDefinition(
  kind: Definition['kind'],
  spelling: unknown,
): { name: string; definition: Definition } {
  const table: Record<string, Definition> = CATALOGUE[kind];
  if (typeof spelling === 'string') {
    const plain = spelling.trim().toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
    const name = ABBREVIATIONS.get(plain) ?? plain.replace(/[\s\p{Pd}]+/gu, '_');
    if (Object.hasOwn(table, name)) return { name, definition: table[name] };
  }
  const expected = `one of ${Object.keys(table).map(describe).join(', ')}`;
  if (typeof spelling === 'string') {
    throw unexpected('INVALID_VALUE', 'definition', expected, spelling);
  }
  const advice = 'The definition comes first, then the order.';
  throw unexpected('INVALID_TYPE', 'definition', expected, spelling, advice);
}
