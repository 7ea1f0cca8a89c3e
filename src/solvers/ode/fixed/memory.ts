import type { ProductRule } from './product-rules';

/** The fractional integral of one source, as a solver needs it: known + weight·g at the next time. */
export interface Memory {
  readonly known: number;
  readonly weight: number;
  /** Starts afresh, with g at the first time. */
  start(value: number): void;
  /** Sets `known` and `weight` for the time with this index. */
  prepare(n: number): void;
  /** Takes g at that time. */
  record(value: number): void;
}

/** The times of a run, counted from its start, and the memories that go with them. */
export interface Mesh {
  readonly steps: number;
  elapsed(n: number): number;
  /** Of the cell that ends at time n. */
  width(n: number): number;
  memory(rule: ProductRule, order: number): Memory;
}
