import type { Steps } from '../../core/steps';
import type { Clock } from './clock';
import type { Forms } from './forms';
import type { CollocationJob, CollocationRun } from './job';
import type { Model } from './model';
import { largest, WIDTH } from './tables';

/** What the parts of a stepper share. */
export interface Parts {
  readonly job: CollocationJob;
  readonly run: CollocationRun;
  readonly model: Model;
  readonly clock: Clock;
  readonly forms: Forms;
}

/** Solves the linear systems (I − J·weights)·x = r of Newton's method. */
export abstract class LinearSolver {
  /** The absolute values on the Jacobian's diagonal, and its largest row sum. */
  readonly diagonal: Float64Array;
  norm = 0;

  constructor(protected readonly parts: Parts) {
    this.diagonal = new Float64Array(parts.job.familyOf.length);
  }

  /** Takes the Jacobian at y. `f` is near the right-hand side there. */
  abstract differentiate(y: Float64Array, f: Float64Array): Steps<void>;
  /** For the step that the forms have prepared. False if the matrix is singular. */
  abstract factorise(h: number): Steps<boolean> | boolean;
  abstract solve(x: Float64Array): Steps<void> | undefined;

  /** The step of a difference: a power of two, so that it is added exactly, and away from 0. */
  protected nudge(equation: number, y: Float64Array, f: Float64Array): number {
    const at = equation * WIDTH;
    const size = largest(y, at) || this.parts.forms.of(equation).reach * largest(f, at);
    const step = 2 ** (Math.floor(Math.log2(size > 1e-280 && size < 1e300 ? size : 1e-3)) - 26);
    return y[at + WIDTH - 1] < 0 ? -step : step;
  }
}
