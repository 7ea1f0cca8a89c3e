import type { LagFunction } from '../scheme';

/** Up to this many terms, the plan of an OnlineSum takes longer to build than a direct sum does to run. */
export const DIRECT_TERMS_UP_TO = 256;

/** The weights for a sum of x[0], … x[last]. A plain array is quicker to make than a typed one. */
export function directWeights(weight: LagFunction, last: number): number[] {
  const weights: number[] = [];
  for (let lag = 0; lag <= last; lag++) weights.push(weight(lag));
  return weights;
}

/** As OnlineSum, term by term. */
export class DirectSum {
  private readonly terms: number[];
  private count = 0;

  constructor(private readonly weights: readonly number[]) {
    this.terms = weights.slice();
  }

  reset(): void {
    this.count = 0;
  }

  /** Takes x[n], and gives Σ w[n − j]·x[j] over j ≤ n. */
  push(x: number): number {
    const { terms, weights } = this;
    const n = this.count++;
    terms[n] = x;
    let even = 0;
    let odd = 0;
    let j = 0;
    for (; j < n; j += 2) {
      even += weights[n - j] * terms[j];
      odd += weights[n - j - 1] * terms[j + 1];
    }
    return even + odd + (j === n ? weights[0] * x : 0);
  }
}
