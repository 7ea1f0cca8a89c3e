import type { ExponentialPlan } from './plan';

export interface ExponentialJob {
  readonly plan: ExponentialPlan;
  /** [cells] */
  readonly widths: Float64Array;
  /** [series, cells, terms] */
  readonly coefficients: Float64Array;
  /** [series]: the weight of a δ in the source at the first point. */
  readonly impulses: Float64Array;
  /** [series, cells], to be added to. */
  readonly sums: Float64Array;
}
