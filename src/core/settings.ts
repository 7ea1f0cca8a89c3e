import { availableParallelism } from 'node:os';

import { readChoice, unexpected } from './errors';
import { MAX_THREADS } from './limits';

/** Where a call runs. `AUTO` lets the library choose for each call. */
export const BackendType = Object.freeze({
  AUTO: 'auto',
  JS: 'js',
  NATIVE: 'native',
  GPU: 'gpu',
} as const);
export type BackendType = (typeof BackendType)[keyof typeof BackendType];

export const BACKEND_TYPES: readonly BackendType[] = Object.values(BackendType);

const INSTRUCTION_SETS = ['baseline', 'avx2', 'avx512'] as const;

/** `baseline` is SSE2 on x86-64 and NEON on arm64. */
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];

export interface Settings {
  backend: BackendType;
  threads: number;
  /** Undefined for the best that the processor has. */
  instructionSet: InstructionSet | undefined;
}

export function readBackend(backend: unknown): BackendType | undefined {
  return backend === undefined ? undefined : readChoice('backend', backend, BACKEND_TYPES);
}

export function readThreads(name: string, value: unknown): number {
  if (Number.isInteger(value) && (value as number) >= 1 && (value as number) <= MAX_THREADS) {
    return value as number;
  }
  throw unexpected('INVALID_VALUE', name, `a whole number from 1 to ${MAX_THREADS}`, value);
}

export function readEnvironment(environment: Record<string, string | undefined>): Settings {
  const text = (name: string): string => environment[name]?.trim().toLowerCase() ?? '';
  const [backend, threads, isa] = ['HPFRACC_BACKEND', 'HPFRACC_THREADS', 'HPFRACC_ISA'].map(text);
  return {
    backend: backend ? readChoice('HPFRACC_BACKEND', backend, BACKEND_TYPES) : 'auto',
    threads: threads
      ? readThreads('HPFRACC_THREADS', /^\d+$/.test(threads) ? Number(threads) : threads)
      : Math.min(availableParallelism(), MAX_THREADS),
    instructionSet: isa ? readChoice('HPFRACC_ISA', isa, INSTRUCTION_SETS) : undefined,
  };
}

let current: Settings | undefined;

/** The settings of this thread. The environment is read at first use, not on import. */
export function settings(): Settings {
  return (current ??= readEnvironment(process.env));
}
