import { allFinite } from '../../../core/arrays';
import type { Steps } from '../../../core/steps';
import type { Evaluate } from '../model';
import { PAUSE_FROM, type Sides, StepMatrix } from './step-matrix';

const MAX_ITERATIONS = 50;
const MAX_HALVINGS = 30;
const TOLERANCE = 1e-13;

/** If the corrections stop shrinking below this, they are the rounding noise of f. */
const NOISE = 1e-9;

/** An old matrix is kept while each correction is less than this share of the one before. */
const CONTRACTION = 0.01;

/** Kantorovich's condition: while corrections shrink by this, the root is the only one nearby. */
const SAFE_CONTRACTION = 0.25;

/** Trial steps of the continuation. One can change y by a quarter even where f is far from linear. */
const MAX_TRIALS = 1000;

/** A step of the continuation may be off by this share of y whatever its length, so as to cross a jump of f. */
const SLACK = 1e-4;

/**
 * Solves the equations of a step, y = known + weight·f(t, y), for the root that continues the solution.
 * They can have others, and past a blow-up have others only.
 */
export class Newton {
  iterations = 0;
  private readonly matrix: StepMatrix;
  private readonly correction: Float64Array;
  private readonly moved: Float64Array;
  private readonly movedSlopes: Float64Array;
  private readonly guess: Float64Array;
  private usable = false;

  constructor(
    private readonly sides: Sides,
    private readonly rhs: Evaluate,
    private readonly jacobian: Evaluate | undefined,
  ) {
    this.matrix = new StepMatrix(sides, rhs);
    [this.correction, this.moved, this.movedSlopes, this.guess] = [0, 1, 2, 3].map(
      () => new Float64Array(sides.length),
    );
  }

  /** Moves y from the solution at the last time to that at t, and leaves f there. False if there is none. */
  *solve(t: number, y: Float64Array, f: Float64Array): Steps<boolean> {
    const { jacobian, usable } = this;
    for (let i = 0; i < y.length; i++) this.guess[i] = y[i];
    return (
      (yield* this.iterate(t, y, f, jacobian, SAFE_CONTRACTION)) ||
      // The matrix of an earlier step may have led it astray.
      (usable && (yield* this.iterate(t, this.restart(y), f, jacobian, SAFE_CONTRACTION))) ||
      (yield* this.follow(t, this.restart(y), f, jacobian)) ||
      // A Jacobian that is only approximate can stall the continuation.
      (jacobian !== undefined && (yield* this.follow(t, this.restart(y), f, undefined)))
    );
  }

  private restart(y: Float64Array): Float64Array {
    y.set(this.guess);
    this.usable = false;
    return y;
  }

  /** Newton's method. It gives up once a correction is more than `contraction` times the one before. */
  private *iterate(
    t: number,
    y: Float64Array,
    f: Float64Array,
    jacobian: Evaluate | undefined,
    contraction: number,
  ): Steps<boolean> {
    const { sides, matrix, correction } = this;
    this.rhs(t, y, f);
    for (
      let iteration = 0, previous = Infinity;
      iteration < MAX_ITERATIONS && allFinite(f);
      iteration++
    ) {
      const fresh = !this.usable;
      if (fresh) {
        yield* matrix.linearise(t, y, f, jacobian);
        this.usable = yield* matrix.factorise(1);
        if (!this.usable) return false;
      }
      for (let i = 0; i < y.length; i++)
        correction[i] = sides[i].known + sides[i].weight * f[i] - y[i];
      matrix.solve(correction);
      const size = this.sizeOf(y);
      this.iterations++;
      if (y.length >= PAUSE_FROM) yield;
      if (size > NOISE && size > contraction * previous) return false;
      const whole = this.move(t, y, f);
      // An old matrix that is far too large would make any correction look small.
      const trusted = fresh || size === 0 || (iteration > 0 && size <= CONTRACTION * previous);
      if (whole && trusted && (size <= TOLERANCE || (size <= NOISE && size >= previous / 2)))
        return allFinite(f);
      if (!trusted ? iteration > 0 : size > CONTRACTION * previous) this.usable = false;
      // Relative to a component that starts from 0, the first correction would have no bound.
      previous = iteration === 0 && size > 1 ? this.sizeOf(y) : size;
    }
    return false;
  }

  /**
   * Pseudo-transient continuation: follows dy/dτ = r(y) = known + weight·f − y until it rests. Unlike
   * Newton's method this flow passes no root, and runs off to infinity at a blow-up. A linearly implicit
   * Euler step of length θ/(1 − θ) is θ·(I − θ·W·J)⁻¹·r, which for θ = 1 is Newton's.
   */
  private *follow(
    t: number,
    y: Float64Array,
    f: Float64Array,
    jacobian: Evaluate | undefined,
  ): Steps<boolean> {
    const { sides, matrix, correction, moved, movedSlopes } = this;
    this.rhs(t, y, f);
    if (!allFinite(f)) return false;
    yield* matrix.linearise(t, y, f, jacobian);
    for (let trial = 0, theta = 1; trial < MAX_TRIALS; trial++) {
      if (!(yield* matrix.factorise(theta))) {
        theta /= 4;
        continue;
      }
      this.iterations++;
      for (let i = 0; i < y.length; i++)
        correction[i] = theta * (sides[i].known + sides[i].weight * f[i] - y[i]);
      matrix.solve(correction);
      for (let i = 0; i < y.length; i++) moved[i] = y[i] + correction[i];
      const size = this.sizeOf(moved);
      this.rhs(t, moved, movedSlopes);
      // What the step would still lack, were it implicit in f itself.
      for (let i = 0; i < y.length; i++) {
        correction[i] =
          theta * (sides[i].known + sides[i].weight * movedSlopes[i] - y[i]) - correction[i];
      }
      matrix.solve(correction);
      const error = this.sizeOf(moved);
      const allowed = Math.max(SAFE_CONTRACTION * size, SLACK);
      if (!(error <= allowed)) {
        theta /= 4;
        continue;
      }
      y.set(moved);
      f.set(movedSlopes);
      if (theta === 1 && size <= SLACK) return yield* this.iterate(t, y, f, jacobian, Infinity);
      yield* matrix.linearise(t, y, f, jacobian);
      if (!(yield* matrix.factorise(this.shareOfStep(y, f)))) return false;
      theta = Math.min(1, theta * (error <= allowed / 4 ? 8 : 2));
    }
    return false;
  }

  /**
   * The θ for which y about solves y − guess = θ·(known + weight·f − guess): the share of the step that
   * leads there. If I − θ·W·J has turned singular, the solution folds back before the step's end. A root
   * beyond the fold is a leap, as over the fast phase of a relaxation oscillation, and is far off.
   */
  private shareOfStep(y: Float64Array, f: Float64Array): number {
    const { sides, correction, guess } = this;
    for (let i = 0; i < y.length; i++) correction[i] = y[i] - guess[i];
    const gone = this.sizeOf(y);
    for (let i = 0; i < y.length; i++)
      correction[i] = sides[i].known + sides[i].weight * f[i] - y[i];
    return gone / (gone + this.sizeOf(y)) || 0;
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
}
