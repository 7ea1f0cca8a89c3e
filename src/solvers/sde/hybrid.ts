import { failure } from '../../core/errors';
import { MAX_EQUATIONS } from '../../core/limits';
import { cholesky } from '../../numerics/cholesky';
import { reciprocalGamma } from '../../special/reciprocal-gamma';
import type { Equation } from './equation';

/*
 * The hybrid scheme of Bennedsen, Lunde and Pakkanen (2017). Older steps enter with the kernel's mean over
 * their cell. On the newest, ∫ (1 − s)^(γ−1) dW / Γ(γ) is that mean times ΔW, plus a normal remainder that
 * is independent of ΔW. Two remainders of one noise have the covariance c(γ)·c(γ′) / (γ + γ′ − 1), with
 * c(γ) = (γ − 1) / Γ(γ + 1). So at order 1 there is none.
 */

/** The remainders of a step of width 1, as sums of further standard normal numbers. */
export interface Remainders {
  readonly count: number;
  /** The factors of those numbers, for a component and one of the noises that drive it. */
  factorsOf(component: number, noise: number): readonly number[];
}

export function remaindersOf({ gammas, noises, matrix, correlation }: Equation): Remainders {
  const pairs: [gamma: number, noise: number][] = [];
  const places = new Map<string, number>();
  gammas.forEach((gamma, i) => {
    for (let noise = matrix ? 0 : i; gamma !== 1 && noise < (matrix ? noises : i + 1); noise++) {
      if (!places.has(`${gamma} ${noise}`))
        places.set(`${gamma} ${noise}`, pairs.push([gamma, noise]) - 1);
      if (pairs.length > MAX_EQUATIONS)
        throw failure(
          'TOO_LARGE',
          `Expected at most ${MAX_EQUATIONS} pairs of a noise and a noiseOrder other than 1 in this scheme.`,
        );
    }
  });
  const lower = cholesky(pairs.length, (i, j) => {
    const [[a, first], [b, second]] = [pairs[i], pairs[j]];
    return (
      ((correlation?.[first][second] ?? Number(first === second)) *
        Math.sqrt((2 * a - 1) * (2 * b - 1))) /
      (a + b - 1)
    );
  });
  return {
    count: pairs.length,
    factorsOf(component, noise): number[] {
      const gamma = gammas[component];
      const place = places.get(`${gamma} ${noise}`);
      const deviation = ((gamma - 1) * reciprocalGamma(gamma + 1)) / Math.sqrt(2 * gamma - 1);
      return place === undefined ? [] : lower[place].map((value) => value * deviation);
    },
  };
}
