import { allFinite } from '../../../core/arrays';
import { factorise, substitute } from '../../../numerics/lu';
import type { Evaluate } from '../model';

const MAX_ITERATIONS = 50;
const MAX_HALVINGS = 30;
const TOLERANCE = 1e-13;

/** If the corrections stop shrinking below this, they are the rounding noise of f. */
const NOISE = 1e-9;

/** An old matrix is kept while each correction is less than this share of the one before. */
const CONTRACTION = 0.01;

/** The two sides of y = known + weight·f(t, y), for each equation. */
type Sides = readonly { readonly known: number; readonly weight: number }[];

/** Solves the equations of a step, with the matrix I − diag(weight)·J. */
export class Newton {
  iterations = 0;
  private readonly matrix: Float64Array;
  private readonly pivots: Int32Array;
  private readonly correction: Float64Array;
  private readonly moved: Float64Array;
  private readonly guess: Float64Array;
  private usable = false;

  constructor(
    private readonly sides: Sides,
    private readonly rhs: Evaluate,
    private readonly jacobian: Evaluate | undefined,
  ) {
    const { length } = sides;
    this.matrix = new Float64Array(length * length);
    this.pivots = new Int32Array(length);
    [this.correction, this.moved, this.guess] = [0, 1, 2].map(() => new Float64Array(length));
  }

  /** Improves the guess y, and leaves f at the result. False if it does not converge. */
  solve(t: number, y: Float64Array, f: Float64Array): boolean {
    const hadMatrix = this.usable;
    for (let i = 0; i < y.length; i++) this.guess[i] = y[i];
    if (this.iterate(t, y, f)) return true;
    // The matrix of an earlier step may have led it astray.
    y.set(this.guess);
    this.usable = false;
    return hadMatrix && this.iterate(t, y, f);
  }

  private iterate(t: number, y: Float64Array, f: Float64Array): boolean {
    const { sides, correction } = this;
    this.rhs(t, y, f);
    for (
      let iteration = 0, previous = Infinity;
      iteration < MAX_ITERATIONS && allFinite(f);
      iteration++
    ) {
      const fresh = !this.usable;
      if (fresh && !this.refresh(t, y, f)) return false;
      for (let i = 0; i < y.length; i++)
        correction[i] = sides[i].known + sides[i].weight * f[i] - y[i];
      substitute(this.matrix, this.pivots, correction);
      const size = this.sizeOf(y);
      this.iterations++;
      const whole = this.move(t, y, f);
      // An old matrix that is far too large would make any correction look small.
      const trusted = fresh || size === 0 || (iteration > 0 && size <= CONTRACTION * previous);
      if (whole && trusted && (size <= TOLERANCE || (size <= NOISE && size >= previous / 2)))
        return allFinite(f);
      if (!trusted ? iteration > 0 : size > CONTRACTION * previous) this.usable = false;
      previous = size;
    }
    return false;
  }

  /** The correction, relative to each component, or to the largest where one is next to nothing. */
  private sizeOf(y: Float64Array): number {
    const { sides, correction } = this;
    let largest = 0;
    for (let i = 0; i < y.length; i++)
      largest = Math.max(largest, Math.abs(y[i]), Math.abs(sides[i].known));
    let size = 0;
    for (let i = 0; i < y.length; i++) {
      size = Math.max(
        size,
        Math.abs(correction[i]) /
          (Math.abs(y[i]) + Math.abs(sides[i].known) + 1e-6 * largest + 1e-300),
      );
    }
    return size;
  }

  /** Adds the correction, or as much of it as keeps f finite. Gives whether that was all of it. */
  private move(t: number, y: Float64Array, f: Float64Array): boolean {
    const { correction, moved } = this;
    let share = 1;
    for (let halvings = 0; ; halvings++, share /= 2) {
      for (let i = 0; i < y.length; i++) moved[i] = y[i] + share * correction[i];
      this.rhs(t, moved, f);
      if (allFinite(f) || halvings === MAX_HALVINGS) break;
    }
    for (let i = 0; i < y.length; i++) y[i] = moved[i];
    return share === 1;
  }

  /** Differences also stand in where the given Jacobian is not finite, as that of √y at 0. */
  private refresh(t: number, y: Float64Array, f: Float64Array): boolean {
    const { sides, matrix, moved } = this;
    const { length } = y;
    this.jacobian?.(t, y, matrix);
    if (!this.jacobian || !allFinite(matrix)) {
      for (let j = 0; j < length; j++) {
        const value = y[j];
        y[j] +=
          (value < 0 ? -1.5e-8 : 1.5e-8) *
          (Math.max(Math.abs(value), Math.abs(sides[j].known)) ||
            Math.abs(sides[j].weight * f[j]) ||
            1e-3);
        this.rhs(t, y, moved);
        for (let i = 0; i < length; i++)
          matrix[i * length + j] = (moved[i] - f[i]) / (y[j] - value);
        y[j] = value;
      }
    }
    for (let i = 0; i < length; i++) {
      for (let j = 0; j < length; j++)
        matrix[i * length + j] = Number(i === j) - sides[i].weight * matrix[i * length + j];
    }
    return (this.usable = factorise(matrix, this.pivots));
  }
}
