import type { Steps } from '../../core/steps';
import type { Clock } from './clock';
import type { Forms } from './forms';
import type { CollocationJob, CollocationRun } from './job';
import type { Model } from './model';
import { largest, WIDTH } from './tables';

/** Of the largest |y|. A difference by a component that is smaller, as at a node of a wave, would be lost in rounding. */
const LEAST_SHARE = 2 ** -18;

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

  /** The steps of the differences: powers of two, so that they are added exactly, and away from 0. */
  protected nudges(y: Float64Array, f: Float64Array): Float64Array {
    const sizes = this.diagonal.map((_, i) => largest(y, i * WIDTH));
    const most = sizes.reduce((a, b) => Math.max(a, b));
    return sizes.map((own, i) => {
      const size =
        most === 0
          ? this.parts.forms.of(i).reach * largest(f, i * WIDTH)
          : Math.max(own, LEAST_SHARE * most);
      const step = 2 ** (Math.floor(Math.log2(size > 1e-280 && size < 1e300 ? size : 1e-3)) - 26);
      return y[i * WIDTH + WIDTH - 1] < 0 ? -step : step;
    });
  }
}
