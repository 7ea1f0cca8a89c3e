import type { Wide } from '../../numerics/double-double';

/** The derivative of this order of E^γ_{α,β}, which is (γ)_m·E^(γ+m)_{α,β+mα}. */
export interface Parameters {
  readonly alpha: number;
  /** Wide, because next to a zero of 1/Γ the rounding of a computed β would count. */
  readonly beta: Wide;
  readonly gamma: number;
  readonly derivative: number;
}
