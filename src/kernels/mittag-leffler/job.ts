import type { ComplexArrays } from '../../numerics/complex';
import type { MittagLefflerPlan } from './plan';

export interface MittagLefflerJob {
  readonly plan: MittagLefflerPlan;
  /** Compiled kernels need all of it planned beforehand. JS plans what it uses, and always has it. */
  readonly withWideSeries: boolean;
  /** For real z only. */
  readonly panels: Float64Array | undefined;
  readonly z: ComplexArrays;
  /** Shaped as z, and apart from it. */
  readonly result: ComplexArrays;
}
