import { flatValues, inspectArray } from '../../core/arrays';
import { failure, unexpected } from '../../core/errors';
import { MAX_HYPERGEOMETRIC_PARAMETERS } from '../../core/limits';
import { type Mapped, mapValues, type Values } from '../../core/values';
import { wide } from '../../numerics/double-double';
import { big } from '../precise/big-float';
import { Gauss } from './gauss';
import { accelerated } from './levin';
import { bigSeries, floatSeries, refine, trusted } from './series';

/** The last term of the series that these parameters leave: Infinity unless one is 0, −1, … */
function lastTerm(parameters: readonly number[]): number {
  return Math.min(...parameters.map((a) => (a <= 0 && Number.isInteger(a) ? -a : Infinity)));
}

function byTheSeries(
  above: readonly number[],
  below: readonly number[],
  z: number,
): number | undefined {
  if (lastTerm(above) === Infinity && above.length > below.length) {
    if (above.length > below.length + 1 || z > 1) return NaN;
    if (z < -1) return undefined;
    const total = (all: readonly number[]): number => all.reduce((sum, a) => sum + a, 0);
    if (z === 1 && total(below) <= total(above)) {
      const negative = [...above, ...below].filter((a) => a < 0 && Math.floor(a) % 2 !== 0);
      return negative.length % 2 === 0 ? Infinity : -Infinity;
    }
    if (z === 1 || z < -0.99) return accelerated(above, below, z);
  }
  return (
    trusted(floatSeries(above.map(wide), below.map(wide), z)) ??
    refine((bits) => bigSeries(above.map(big), below.map(big), big(z), bits))
  );
}

/** Arrays mostly share their parameters, and with them the costly gamma functions. */
let latest: Gauss | undefined;

function gaussFor(a: number, b: number, c: number): Gauss {
  if (latest?.a !== a || latest.b !== b || latest.c !== c) latest = new Gauss(a, b, c);
  return latest;
}

function evaluate(above: readonly number[], below: readonly number[], z: number): number {
  if (![...above, ...below, z].every(Number.isFinite)) return NaN;
  if (lastTerm(below) < lastTerm(above)) return NaN;
  if (z === 0) return 1;
  // 1F0(a; ; z) is 2F1(a, 1; 1; z).
  const gauss = above.length === below.length + 1 && above.length <= 2;
  const value = gauss
    ? gaussFor(above[0], above.at(1) ?? 1, below.at(0) ?? 1).at(z)
    : byTheSeries(above, below, z);
  if (value !== undefined) return value;
  throw failure(
    'OUT_OF_DOMAIN',
    `${above.length}F${below.length}(${above.join(', ')}; ${below.join(', ')}; z) cannot be ` +
      `computed to full accuracy at z = ${z}: its series diverges, or converges too slowly.`,
  );
}

function readParameters(name: string, value: unknown): number[] {
  const array = inspectArray(name, value);
  if (array?.shape.length !== 1)
    throw unexpected('INVALID_TYPE', name, 'an array of parameters', value);
  if (array.size <= MAX_HYPERGEOMETRIC_PARAMETERS) return [...flatValues(array)];
  throw unexpected('TOO_LARGE', name, `at most ${MAX_HYPERGEOMETRIC_PARAMETERS} parameters`, value);
}

/**
 * Gauss's function 2F1(a, b; c; z) = Σ (a)_k (b)_k z^k / ((c)_k k!), continued to all z ≤ 1. Above 1
 * it is NaN unless it is rational in z, since it is then not real.
 *
 * @example
 * hypergeometricSeries(1, 1, 2, -3); // ln(4) / 3
 */
export function hypergeometricSeries<
  A extends Values,
  B extends Values,
  C extends Values,
  Z extends Values,
>(a: A, b: B, c: C, z: Z): Mapped<A | B | C | Z> {
  return mapValues<A | B | C | Z>({ a, b, c, z }, (...row) =>
    evaluate([row[0], row[1]], [row[2]], row[3]),
  );
}

/**
 * pFq(a; b; z) = Σ Π (a_i)_k z^k / (Π (b_j)_k k!)
 *
 * @example
 * hypergeometricPfq([], [0.5], -0.25); // cos 1
 */
export function hypergeometricPfq<Z extends Values>(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  z: Z,
): Mapped<Z> {
  const [above, below] = [readParameters('a', a), readParameters('b', b)];
  return mapValues({ z }, (point) => evaluate(above, below, point));
}
