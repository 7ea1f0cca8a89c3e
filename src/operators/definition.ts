import type { HistoryScheme } from './history/scheme';

/** One definition of a fractional derivative or integral. catalogue.ts lists them all. */
export interface Definition {
  /** Unique across both kinds. */
  readonly name: string;
  readonly kind: 'derivative' | 'integral';
  /** The name of the discretisation, as the option `scheme` takes it. */
  readonly scheme: string;
  /** p, where the error for a smooth function falls like h^p. */
  convergenceOrder(alpha: number): number;
  discretise(alpha: number): HistoryScheme;
  /** Set if the first value stands in for an infinite one: puts the true limit there instead. */
  readonly terminalLimit?: (alpha: number) => (forward: readonly number[]) => number;
}
