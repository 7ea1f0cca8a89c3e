/** What is timed apart. Saved profiles hold these names, and their units of `amount`. */
export const OPERATIONS = [
  'direct',
  'fft',
  'multipole',
  'direct32',
  'fft32',
  'multipole32',
  'stream',
  'exponentials',
  'hartley',
  'panels',
  'mittag-leffler',
  'ensemble',
  'ode',
  'product',
  'map',
  'chebyshev',
] as const;
export type Operation = (typeof OPERATIONS)[number];

/** The size of a kernel call. */
export interface Work {
  readonly operation: Operation;
  /** Of one series or path, in a unit that time grows in proportion to. */
  readonly amount: number;
  /** The number of series or paths. */
  readonly batch: number;
  /** What a GPU must receive and return. */
  readonly bytes: number;
  /** The device memory for the least piece that the call can be cut into. */
  readonly deviceBytes: number;
}
