import { abortError, throwIfAborted } from '../core/errors';
import { packProgram } from './bytecode';
import { type EnsembleJob, packEnsemblePlan } from './ensemble-job';
import type { MittagLefflerJob } from './kernels';
import { packPlan } from './mittag-leffler-plan';

// What the CPU addon and the CUDA addon have in common. native/addon/jobs.h reads the arguments.

/** Must equal kInterface in native/addon/entry.h. */
const INTERFACE = 'hpfracc-6';

type Doubles = Float64Array;

export type BatchArguments = [input: Doubles, output: Doubles, length: number, stride: number];

export type EnsembleArguments = [
  plan: Doubles,
  program: Doubles,
  firstPath: number,
  increments: Doubles | undefined,
  final: Doubles,
  samples: Doubles,
  failures: Doubles,
  statistics: Doubles,
];

export type MittagLefflerArguments = [
  plan: Doubles,
  panels: Doubles | undefined,
  re: Doubles,
  im: Doubles | undefined,
  resultRe: Doubles,
  resultIm: Doubles | undefined,
];

export type JobCallback = (error: Error | null, finite: boolean) => void;

/** For each kernel a function that runs it, and one that starts it and returns the job's number. */
export type Entries<Arguments extends Record<keyof Arguments, unknown[]>> = {
  [Name in keyof Arguments]: (...job: Arguments[Name]) => boolean;
} & {
  [Name in keyof Arguments & string as `start${Capitalize<Name>}`]: (
    ...job: [...Arguments[Name], done: JobCallback]
  ) => number;
};

export interface AnyAddon {
  readonly interface: string;
  cancel(job: number): void;
}

export function ensembleArguments(job: EnsembleJob): EnsembleArguments {
  const { plan, program, firstPath, increments, final, samples, failures, statistics } = job;
  return [
    packEnsemblePlan(plan),
    packProgram(program),
    firstPath,
    increments,
    final,
    samples,
    failures,
    statistics,
  ];
}

export function mittagLefflerArguments({
  plan,
  withWideSeries,
  panels,
  z,
  result,
}: MittagLefflerJob): MittagLefflerArguments {
  return [packPlan(plan, withWideSeries), panels, z.re, z.im, result.re, result.im];
}

/** Rejects as soon as the signal aborts. The addon holds the arrays until the job has stopped. */
export function inBackground(
  addon: AnyAddon,
  signal: AbortSignal | undefined,
  start: (done: JobCallback) => number,
): Promise<boolean> {
  return new Promise((resolve, reject) => {
    throwIfAborted(signal);
    const job = start((error, finite) => {
      signal?.removeEventListener('abort', onAbort);
      if (error) reject(error);
      else resolve(finite);
    });
    const onAbort = (): void => {
      addon.cancel(job);
      reject(abortError(signal as AbortSignal));
    };
    signal?.addEventListener('abort', onAbort, { once: true });
  });
}

/** The addon that `load` gives, or why it is of no use. */
export function openAddon<Addon extends AnyAddon>(load: () => Addon): Addon | string {
  try {
    const addon = load();
    return addon.interface === INTERFACE
      ? addon
      : 'the binary that was found belongs to another package or version';
  } catch (error) {
    return (error as Error).message.trim().replace(/\s+/g, ' ');
  }
}
