import { join } from 'node:path';

import loadBuild from 'node-gyp-build';

import type { InstructionSet } from '../../core/settings';

/** Must equal kInterface in native/addon/addon.cpp. */
const INTERFACE = 'hpfracc-4';

type Doubles = Float64Array;
type Where = [instructionSet: number, threads: number];
type BatchArguments = [input: Doubles, output: Doubles, length: number, stride: number];
type SpectrumArguments = [spectrum: Doubles | undefined, fillSpectrum: boolean];

/** native/addon/jobs.h reads these. */
export interface KernelArguments {
  historySum: [plan: Doubles, ...BatchArguments, scale: number, ...SpectrumArguments, ...Where];
  resumeSum: [
    plan: Doubles,
    input: Doubles,
    output: Doubles,
    scale: number,
    begin: number,
    leaf: number,
    tree: Doubles,
    ...Where,
  ];
  exponentialSum: [
    plan: Doubles,
    widths: Doubles,
    coefficients: Doubles,
    impulses: Doubles,
    sums: Doubles,
    ...Where,
  ];
  ensemble: [
    plan: Doubles,
    program: Doubles,
    firstPath: number,
    increments: Doubles | undefined,
    final: Doubles,
    samples: Doubles,
    failures: Doubles,
    statistics: Doubles,
    ...Where,
  ];
  explicitOde: [
    plan: Doubles,
    program: Doubles,
    parameters: Doubles,
    last: number,
    values: Doubles,
    state: Doubles,
    ...Where,
  ];
  hartley: [plan: Doubles, ...BatchArguments, ...SpectrumArguments, ...Where];
  mittagLeffler: [
    plan: Doubles,
    panels: Doubles | undefined,
    re: Doubles,
    im: Doubles | undefined,
    resultRe: Doubles,
    resultIm: Doubles | undefined,
    ...Where,
  ];
}

export type JobCallback = (error: Error | null, finite: boolean) => void;

type Entries = { [Name in keyof KernelArguments]: (...job: KernelArguments[Name]) => boolean };

/** Each returns the number of a job that runs in the background. */
type BackgroundEntries = {
  [Name in Exclude<keyof KernelArguments, 'resumeSum'> as `start${Capitalize<Name>}`]: (
    ...job: [...KernelArguments[Name], done: JobCallback]
  ) => number;
};

export interface Addon extends Entries, BackgroundEntries {
  readonly interface: string;
  /** Those that this processor runs, slowest first. Kernels take an index into this list. */
  readonly instructionSets: readonly InstructionSet[];
  cancel(job: number): void;
  /** Makes the first write to a new, large array cheaper. */
  prepareFresh(array: Float64Array): void;
}

/** The addon, or why there is none. */
function load(): Addon | string {
  try {
    const addon = loadBuild(join(__dirname, '..', '..', '..')) as Partial<Addon>;
    if (addon.interface === INTERFACE) return addon as Addon;
    return 'the binary that was found belongs to another package or version';
  } catch (error) {
    return (error as Error).message.trim().replace(/\s+/g, ' ');
  }
}

let loaded: Addon | string | undefined;

export function loadAddon(): Addon | string {
  return (loaded ??= load());
}
