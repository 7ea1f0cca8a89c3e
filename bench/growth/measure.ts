import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export interface Usage {
  readonly seconds: number;
  /** The most memory that the call held, with its result. */
  readonly addedBytes: number;
  /** The most memory that the whole process held. */
  readonly peakBytes: number;
}

/** Runs a case of cases.ts in a new process, since the peak memory of a process never falls. */
export function measureCase(name: string, size: number, threads: number = 1): Usage {
  const words = [join(__dirname, 'child.js'), name, String(size), String(threads)];
  return JSON.parse(execFileSync(process.execPath, words).toString()) as Usage;
}
