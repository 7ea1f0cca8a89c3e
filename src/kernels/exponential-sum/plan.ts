/*
 * The plan of a history sum on an uneven grid, with the power law written as a sum of exponentials.
 * The source g is a polynomial Σ c_d·v^d / d! on each cell, where v runs from 0 to 1. Each mode
 * u′ = λ(g − u) crosses a cell of width h exactly, with x = λh:
 *
 *   u ← u − ψ_0(x)·u + Σ c_d·ψ_d(x),   ψ_d(x) = x·∫ e^(−x(1−v))·v^d / d! dv
 *
 * and the sum at the cell's end is Σ weight·u. Modes come in groups. The rates of the first two are
 * given, in rising order, and each later group has 8 times those of the one before. So no
 * exponential is ever evaluated: from a Taylor series at small x,
 *
 *   ψ_d(2x) = 2^−d·((2 − ψ_0)·ψ_d + Σ_{i<d} ψ_i / (d − i)!)
 *
 * Kernels round so that ψ_0 reaches exactly 1, and a long gap leaves nothing of a large state.
 */

export const MODE_GROUP = 8;
export const DOUBLINGS_PER_GROUP = 3;

/** The numbers of coefficients that a cell may have. */
export const CELL_TERMS = [1, 2, 3, 6, 12];

export interface ExponentialPlan {
  readonly terms: number;
  /** [2, MODE_GROUP] */
  readonly rates: readonly number[];
  /** [groups, MODE_GROUP] */
  readonly weights: readonly number[];
}

export function packExponentialPlan({ terms, rates, weights }: ExponentialPlan): Float64Array {
  return Float64Array.from([terms, weights.length / MODE_GROUP, ...rates, ...weights]);
}
