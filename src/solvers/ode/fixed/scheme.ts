import type { FormOf } from './forms';
import type { ClosedRule, ProductRule } from './product-rules';

/** A scheme with steps that are fixed beforehand. schemes/catalogue.ts lists them all. */
export interface FixedScheme {
  /** p, where the error for a smooth solution falls like h^p. */
  readonly convergenceOrder: (alpha: number) => number;
  /** Set if it takes lower orders than the library does. */
  readonly maxOrder?: number;
  /**
   * An explicit scheme is stable for short steps only. The others find y by Newton's method, and for
   * orders up to 1 are stable at any step. An L-stable one also damps a stiff mode at once.
   */
  readonly stability: 'explicit' | 'A-stable' | 'L-stable';
  readonly meshes: readonly ('even' | 'graded')[];
  readonly form: FormOf;
  /** Of an explicit scheme whose form has a weight for f at the new time: gives the y to take it at. */
  readonly predictor?: FormOf;
  /**
   * g, where the scheme is unstable for D^α y = −λ·y once g·λ·h^α > 1. Up to order 1 that is the very
   * border. Above, an explicit scheme can swell an oscillation at shorter steps too.
   */
  readonly stiffGain?: (alpha: number) => number;
  /** Of an implicit scheme that overshoots a stiff mode in its first step: g, where it does once g·λ·h^α > 1. */
  readonly overshootGain?: (alpha: number) => number;
  /** Set if f at the first time has no weight, and may be infinite. */
  readonly skipsFirst?: true;
  /** Set if the native kernel `explicitOde` is this scheme. These are the rules of its weights. */
  readonly kernel?: KernelRules;
}

export interface KernelRules {
  readonly predictor: ProductRule;
  readonly corrector?: ClosedRule;
}
