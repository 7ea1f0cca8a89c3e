import type { BackendType } from '../../../core/settings';
import type { TimeSpan } from '../../arguments';
import type { Equation } from '../equation';
import type { Model } from '../model';
import type { FixedSchemeName } from '../schemes/catalogue';

/** A problem for a fixed-step scheme, with its orders settled. */
export interface Ode {
  readonly equations: readonly Equation[];
  readonly model: Model;
  readonly span: TimeSpan;
  /** With a tolerance, the most. */
  readonly steps: number;
  readonly grading: number;
  readonly scheme: FixedSchemeName;
  /** With a tolerance: the times inside the span at which the right-hand side jumps, in rising order. */
  readonly breakpoints: readonly number[];
  readonly backend: BackendType | undefined;
}
