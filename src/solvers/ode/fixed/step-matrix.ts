import { allFinite } from '../../../core/arrays';
import type { Steps } from '../../../core/steps';
import { factoriseInSteps, substitute } from '../../../numerics/lu';
import type { Evaluate } from '../model';

/** The two sides of y = known + weight·f(t, y), for each equation. */
export type Sides = readonly { readonly known: number; readonly weight: number }[];

/** The step of a forward difference, relative to y: the root of float64's precision. */
const DIFFERENCE = 1.5e-8;

/** From this many equations on, there is a pause after each difference and each solve. */
export const PAUSE_FROM = 64;

/** I − θ·W·J, factorised, with W = diag(weight) and J the Jacobian. Newton's method has θ = 1. */
export class StepMatrix {
  private readonly slopes: Float64Array;
  private readonly factors: Float64Array;
  private readonly pivots: Int32Array;
  private readonly work: Float64Array;

  constructor(
    private readonly sides: Sides,
    private readonly rhs: Evaluate,
  ) {
    const { length } = sides;
    this.slopes = new Float64Array(length * length);
    this.factors = new Float64Array(length * length);
    this.pivots = new Int32Array(length);
    this.work = new Float64Array(length);
  }

  /** Takes J at y. Differences also stand in where the given one is not finite, as that of √y at 0. */
  *linearise(
    t: number,
    y: Float64Array,
    f: Float64Array,
    jacobian: Evaluate | undefined,
  ): Steps<void> {
    const { sides, slopes, work } = this;
    const { length } = y;
    jacobian?.(t, y, slopes);
    if (!jacobian || !allFinite(slopes)) {
      for (let j = 0; j < length; j++) {
        const value = y[j];
        y[j] +=
          (value < 0 ? -DIFFERENCE : DIFFERENCE) *
          (Math.max(Math.abs(value), Math.abs(sides[j].known)) ||
            Math.abs(sides[j].weight * f[j]) ||
            1e-3);
        this.rhs(t, y, work);
        for (let i = 0; i < length; i++) slopes[i * length + j] = (work[i] - f[i]) / (y[j] - value);
        y[j] = value;
        if (length >= PAUSE_FROM) yield;
      }
    }
    this.dropResting(y, f);
  }

  /**
   * False if θ·W·J is seen to have a real eigenvalue of 1 or more. The step is then too long for a mode
   * that grows: it turns that mode's sign, and a root there does not continue the solution.
   */
  *factorise(theta: number): Steps<boolean> {
    const { sides, slopes, factors, pivots, work } = this;
    const { length } = sides;
    let cooperative = true;
    for (let i = 0; i < length; i++) {
      const weight = theta * sides[i].weight;
      for (let j = 0, at = i * length; j < length; j++, at++) {
        factors[at] = Number(i === j) - weight * slopes[at];
        if (i !== j && factors[at] > 0) cooperative = false;
      }
      if (factors[i * length + i] <= 0 && this.isEigenvalue(i)) return false;
    }
    if (!(yield* factoriseInSteps(factors, pivots))) return false;

    let positive = true;
    for (let i = 0; i < length; i++)
      if (factors[i * length + i] < 0 !== (pivots[i] !== i)) positive = !positive;
    if (!positive || !cooperative || length === 1) return positive;
    // The determinant misses such eigenvalues in pairs. Where no equation inhibits another, as with
    // diffusion, there is none exactly if this is an M-matrix, whose inverse has positive row sums.
    this.solve(work.fill(1));
    return work.every((sum) => sum > 0);
  }

  solve(x: Float64Array): void {
    substitute(this.factors, this.pivots, x);
  }

  /** Whether J[i, i] is alone in its row or its column. */
  private isEigenvalue(i: number): boolean {
    const { slopes, sides } = this;
    const { length } = sides;
    return (
      sides.every((_, j) => j === i || slopes[i * length + j] === 0) ||
      sides.every((_, j) => j === i || slopes[j * length + i] === 0)
    );
  }

  /**
   * Equations that are solved exactly and hang on no other, as those of an absent species, stay where
   * they are however unstable that is. Their rows of J become 0.
   */
  private dropResting(y: Float64Array, f: Float64Array): void {
    const { sides, slopes } = this;
    const { length } = y;
    if (!f.includes(0)) return;
    const resting = sides.map(({ known }, i) => f[i] === 0 && y[i] === known);
    const moving = resting.flatMap((rests, i) => (rests ? [] : [i]));
    for (const j of moving) {
      for (let i = 0; i < length; i++) {
        if (!resting[i] || slopes[i * length + j] === 0) continue;
        resting[i] = false;
        moving.push(i);
      }
    }
    for (let i = 0; i < length; i++) if (resting[i]) slopes.fill(0, i * length, (i + 1) * length);
  }
}
