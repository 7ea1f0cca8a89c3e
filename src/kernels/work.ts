import type { Backend } from '../core/settings';

/** The size of a kernel call. */
export interface Work<Kind extends string = string> {
  /** Each kind is timed apart. Saved profiles hold these names, and their units of `amount`. */
  readonly kind: Kind;
  /** Of one series or path, in a unit that time grows in proportion to. */
  readonly amount: number;
  /** The number of series or paths. */
  readonly batch: number;
  /** What a GPU must receive and return. */
  readonly bytes: number;
  /** The device memory for the least piece that the call can be cut into. */
  readonly deviceBytes: number;
}

/**
 * What a kind of work takes on one backend, in nanoseconds, before anything is known of the machine.
 * Those of js and native were measured on one core with AVX-512. Those of gpu are guesses for a small
 * device with slow float64: none has been timed.
 */
export interface Cost {
  /** Crossing into the kernel and checking the job, whatever its size. */
  readonly call: number;
  /** Starting on a series, which shows in batches of short ones. The default is 0. */
  readonly series?: number;
  /** A unit of `amount`. */
  readonly unit: number;
  /** Series that run at once, so that fewer take as long. The default is 1. */
  readonly lanes?: number;
  /** Set if each piece waits for the one before, so that more threads do not help. */
  readonly serial?: true;
}

/** For each backend that has the kernel. */
export type Costs = Readonly<Partial<Record<Backend, Cost>>>;

/** Work that only the processor does. */
export function hostWork<Kind extends string>(
  kind: Kind,
  amount: number,
  batch: number = 1,
): Work<Kind> {
  return { kind, amount, batch, bytes: 0, deviceBytes: 0 };
}

/** n·log₂ n, the amount of an FFT. */
export function transformAmount(length: number): number {
  return length * (32 - Math.clz32(length));
}
