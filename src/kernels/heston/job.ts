import { joinArrays } from '../../core/memory';
import type { HistoryPlan } from '../history-sum/plan';

/**
 * The inverse-Gaussian scheme of Abi Jaber and Attal, for the integrated variance U and the
 * martingale Z = ∫ √V dW. Step n solves
 *
 *   ΔU = m + 2·spread·ΔZ,   m = max(0, base + Σ_{j<n} w[n − 1 − j]·y_j),
 *
 * where ΔZ is a Brownian motion at the time ΔU. That makes ΔU a first passage time, inverse Gaussian
 * with the mean m. The history takes y = inflow − reversion·ΔU + volatility·ΔZ.
 */
export interface HestonPlan {
  /** w, as for OnlineSum, with 12 nodes. */
  readonly weights: HistoryPlan;
  readonly base: number;
  readonly spread: number;
  readonly inflow: number;
  readonly reversion: number;
  readonly volatility: number;
  readonly rho: number;
  readonly steps: number;
  readonly seed: number;
  /** The samples are steps 0, `every`, 2·`every`, … and the last. 0 for none. */
  readonly every: number;
}

/** The log price and the integrated variance. */
export const HESTON_DIMENSION = 2;

/** The component of Philox's counter for each random number of a step. */
export const STREAMS = { variance: 0, price: 1, root: 2 };

/** The arrays are laid out as in EnsembleJob. */
export interface HestonJob {
  readonly plan: HestonPlan;
  readonly firstPath: number;
  readonly final: Float64Array;
  readonly samples: Float64Array;
  readonly statistics: Float64Array;
}

/** native/kernels/heston/job.h reads this. */
export function packHestonPlan(plan: HestonPlan): Float64Array {
  const { weights, base, spread, inflow, reversion, volatility, rho, steps, seed, every } = plan;
  return joinArrays([
    [base, spread, inflow, reversion, volatility, rho, steps, seed, every, weights.packed.length],
    weights.packed,
  ]);
}
