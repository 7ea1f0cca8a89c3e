import type { BackendType } from '../core/settings';
import type { Kernel, KernelDescription } from './description';
import { KERNELS } from './list';
import type { Costs, Work } from './work';

export type KernelName = keyof typeof KERNELS;

type KernelOf<Description> =
  Description extends KernelDescription<infer Job, infer Result> ? Kernel<Job, Result> : never;

type KernelSet = { readonly [Name in KernelName]: KernelOf<(typeof KERNELS)[Name]> };

/** What a backend can do. A kernel that it lacks throws. */
export interface Kernels extends KernelSet {
  readonly name: BackendType;
  /** The instruction set or the device. */
  readonly hardware?: string;
  has(kernel: KernelName): boolean;
  /** Why it cannot take this work, if it cannot. */
  refusal?(work: Work): string | undefined;
  /** An array with arbitrary contents, in the memory that these kernels fill fastest. */
  allocate(length: number): Float64Array;
}

/** A kernel and its description, as the code sees them that treats all alike. */
export type AnyKernel = Kernel<unknown, unknown>;
export type AnyDescription = KernelDescription<unknown, unknown>;

const DESCRIPTIONS = Object.entries(KERNELS) as [KernelName, AnyDescription][];

/** One of each kernel, as `make` builds it from its description. */
export function eachKernel(
  make: (description: AnyDescription, name: KernelName) => AnyKernel,
): KernelSet {
  return Object.fromEntries(
    DESCRIPTIONS.map(([name, description]) => [name, make(description, name)]),
  ) as unknown as KernelSet;
}

/** Of every kind of work. */
export const COSTS: ReadonlyMap<string, Costs> = new Map(
  DESCRIPTIONS.flatMap(([, { costs }]) => Object.entries(costs)),
);
