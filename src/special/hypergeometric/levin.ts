import * as B from '../precise/big-float';
import { bigTerms } from './series';

const MAX_ORDER = 512;
const MAX_PARAMETER = 1000;

/** Levin's u transform of the partial sums from number `first` on: a quotient of differences. */
function transform(
  terms: Iterator<B.Big, void>,
  first: number,
  order: number,
  bits: number,
): B.Big {
  let [partial, above, below] = [B.ZERO, B.ZERO, B.ZERO];
  let binomial = 1n;
  for (let n = 1; n <= first + order; n++) {
    const term = terms.next().value as B.Big;
    partial = B.add(partial, term, bits);
    if (n < first) continue;
    const factor = { mantissa: binomial * BigInt(n) ** BigInt(order - 2), exponent: 0 };
    const weight = B.divide(factor, term, bits);
    above = B.add(above, B.exactProduct(weight, partial), bits);
    below = B.add(below, weight, bits);
    binomial = (-binomial * BigInt(first + order - n)) / BigInt(n - first + 1);
  }
  return B.divide(above, below, bits);
}

/**
 * A series with p = q + 1 that does not end, at z = 1 or next to −1, where its terms fall only like
 * a power. Undefined unless two orders of the transform agree.
 */
export function accelerated(
  above: readonly number[],
  below: readonly number[],
  z: number,
): number | undefined {
  const largest = Math.max(...above.map(Math.abs), ...below.map(Math.abs));
  if (largest > MAX_PARAMETER) return undefined;
  const first = Math.ceil(2 * largest) + 8;
  let previous = NaN;
  for (let order = 32; order <= MAX_ORDER; order *= 2) {
    const bits = 256 + 8 * order + 4 * first;
    const terms = bigTerms(above.map(B.big), below.map(B.big), B.big(z), bits);
    const value = B.toNumber(transform(terms, first, order, bits));
    if (value === previous) return value;
    previous = value;
  }
  return undefined;
}
