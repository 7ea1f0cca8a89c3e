import { joinArrays } from '../../core/memory';
import type { Program } from '../bytecode/program';
import type { HistoryPlan } from '../history-sum/plan';

/** Paths are stepped, and their statistics merged, in blocks of this many, in order. */
export const PATH_BLOCK = 32;

/** Steps x[n + 1] = x0 + Σ_{j≤n} (a[n − j]·drift_j + b[n − j]·shock_j) + local_n of many paths. */
export interface EnsemblePlan {
  readonly x0: Float64Array;
  /** The weights a and b of each component in turn: as for OnlineSum, with 12 nodes, or 8 in single precision, and one capacity. */
  readonly weights: readonly HistoryPlan[];
  readonly noises: number;
  readonly steps: number;
  readonly start: number;
  readonly step: number;
  readonly seed: number;
  /** The samples are steps 0, `every`, 2·`every`, … and the last. 0 for none. */
  readonly every: number;
  /** Paths 2k and 2k + 1 then take the normal numbers of path k, with opposite signs. */
  readonly antithetic?: boolean;
  /** A step then takes the normal numbers of two, summed and scaled, so as to follow a run of twice the steps. */
  readonly doubled?: boolean;
}

/** Past this many Newton steps, a path counts as not finite. */
export const MAX_NEWTON_STEPS = 100;

/** The programs of a job, by which its host is asked. */
export const [TERMS, NEWTON] = [0, 1];

/** The caller's functions. Their results are the last inputs of the programs. */
export interface EnsembleHost {
  /** Of those inputs, for each program. */
  readonly counts: readonly [number, number];
  /** `rows` has t and the state from row 0 on, and gets the results from row `first` on, for the paths that are live. */
  fill(
    program: number,
    rows: Float64Array,
    first: number,
    width: number,
    live: ArrayLike<number>,
  ): void;
  /** Gets what `fill` has thrown, after which the native kernel stops. */
  onError(error: unknown): void;
}

export interface EnsembleJob {
  readonly plan: EnsemblePlan;
  /** From t, the state and the noises' increments to the drift of each component, then its shock, and then perhaps its local term. */
  readonly program: Program;
  /**
   * For an implicit scheme, which takes that sum as the known part of its equation. From the new time, a guess,
   * the known part and the last change of the guess, to its next change and then whether another must follow.
   */
  readonly newton?: Program;
  readonly host?: EnsembleHost;
  readonly firstPath: number;
  /** [paths, steps, noises]. Without them, the increments are standard normal. */
  readonly increments: Float64Array | undefined;
  /** [paths, dimension] */
  readonly final: Float64Array;
  /** [paths, samples, dimension] */
  readonly samples: Float64Array;
  /** [paths]: the first step at which a path is not finite, or 0. */
  readonly failures: Float64Array;
  /**
   * The number of paths that stayed finite, then [steps + 1, dimension, mean | sum of squared
   * deviations] over them. The job's paths are merged into what is there.
   */
  readonly statistics: Float64Array;
}

/** Adds the statistics of one or more paths to those of others, by the formula of Chan, Golub and LeVeque. */
export function mergeStatistics(all: Float64Array, more: Float64Array): void {
  const share = more[0] / (all[0] + more[0]);
  for (let at = 1; at < all.length; at += 2) {
    const difference = more[at] - all[at];
    all[at] += share * difference;
    all[at + 1] += more[at + 1] + all[0] * share * difference * difference;
  }
  all[0] += more[0];
}

export function isSingle({ weights }: Pick<EnsemblePlan, 'weights'>): boolean {
  return weights[0].header.single;
}

export function sampleCount({ steps, every }: Pick<EnsemblePlan, 'steps' | 'every'>): number {
  return every === 0 ? 0 : Math.ceil(steps / every) + 1;
}

/** native/kernels/ensemble/job.cpp reads this. Weights that components share are packed once. */
export function packEnsemblePlan({
  x0,
  weights,
  noises,
  steps,
  start,
  step,
  seed,
  every,
  antithetic = false,
  doubled = false,
}: EnsemblePlan): Float64Array {
  const distinct = [...new Set(weights)];
  const header = [
    x0.length,
    ...x0,
    noises,
    steps,
    start,
    step,
    seed,
    every,
    Number(antithetic),
    Number(doubled),
    distinct.length,
  ];
  return joinArrays([
    header,
    ...distinct.flatMap(({ packed }) => [[packed.length], packed]),
    weights.map((plan) => distinct.indexOf(plan)),
  ]);
}
