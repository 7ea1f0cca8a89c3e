import { statSync } from 'node:fs';

import { failure } from '../../core/errors';
import { readText } from '../../host/files';

export const FORMAT_VERSION = 1;

const MAX_BYTES = 2 ** 20;

/** The first five fields are what github-action-benchmark reads for `customSmallerIsBetter`. It ignores the rest. */
export interface Entry {
  readonly name: string;
  readonly unit: string;
  readonly value: number;
  readonly range: string;
  readonly extra: string;
  readonly version: number;
  /** The instruction set, or `js`. */
  readonly kernels: string;
  readonly threads: number;
}

function isEntry(entry: Partial<Entry> | null): boolean {
  return (
    typeof entry?.name === 'string' &&
    typeof entry.value === 'number' &&
    entry.value > 0 &&
    typeof entry.kernels === 'string' &&
    Number.isInteger(entry.threads) &&
    Number.isInteger(entry.version)
  );
}

export function readBaseline(path: string): Entry[] {
  const refusal = (why: string): Error => failure('INVALID_FILE', `The baseline ${path} ${why}.`);
  const status = statSync(path);
  let entries: unknown;
  try {
    entries = status.isFile() && status.size <= MAX_BYTES && JSON.parse(readText(path));
  } catch {
    throw refusal('is damaged, or is not JSON');
  }
  if (!Array.isArray(entries) || entries.length === 0 || !entries.every(isEntry))
    throw refusal('is not what "hpfracc bench --json" writes');
  if ((entries as Entry[]).some(({ name }) => name.includes('\ufffd')))
    throw refusal('is neither UTF-8 nor UTF-16, so the names of its workloads cannot be read');
  if ((entries as Entry[]).some(({ version }) => version > FORMAT_VERSION))
    throw refusal('was written by a later release');
  return entries as Entry[];
}
