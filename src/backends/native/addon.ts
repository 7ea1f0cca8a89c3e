import { join } from 'node:path';

import loadBuild from 'node-gyp-build';

import type { InstructionSet } from '../../core/settings';

/** Must equal kInterface in native/addon/addon.cpp. */
const INTERFACE = 'hpfracc-2';

type HistoryArguments = [
  plan: Float64Array,
  input: Float64Array,
  output: Float64Array,
  length: number,
  stride: number,
  scale: number,
  spectrum: Float64Array | undefined,
  fillSpectrum: boolean,
  instructionSet: number,
  threads: number,
];

type MittagLefflerArguments = [
  plan: Float64Array,
  panels: Float64Array | undefined,
  re: Float64Array,
  im: Float64Array | undefined,
  resultRe: Float64Array,
  resultIm: Float64Array | undefined,
  instructionSet: number,
  threads: number,
];

export type JobCallback = (error: Error | null, finite: boolean) => void;

export interface Addon {
  readonly interface: string;
  /** Those that this processor runs, slowest first. Kernels take an index into this list. */
  readonly instructionSets: readonly InstructionSet[];
  historySum(...job: HistoryArguments): boolean;
  /** Returns the job's number. */
  startHistorySum(...job: [...HistoryArguments, done: JobCallback]): number;
  mittagLeffler(...job: MittagLefflerArguments): boolean;
  startMittagLeffler(...job: [...MittagLefflerArguments, done: JobCallback]): number;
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
