import { availableParallelism, cpus } from 'node:os';

import { MAX_THREADS } from '../../core/limits';
import { BACKENDS } from '../../core/settings';
import type { StoredFormat } from '../../host/stored';
import { COSTS } from '../../kernels/kernels';
import type { Work } from '../../kernels/work';
import { GPU, NATIVE } from './cost-model';
import type { Devices } from './router';
import { KEPT_SAMPLES, Timings } from './timings';

export const PROFILE_FORMAT: StoredFormat = {
  name: 'hpfracc-selector-profile',
  version: 1,
  maxBytes: 2 ** 25,
};

/** Times, not their ratios to the cost model, so that the model and the cells are free to change. */
interface Entry extends Pick<Work, 'amount' | 'batch' | 'bytes'> {
  /** The kind of work. */
  readonly operation: string;
  readonly threads: number;
  readonly async: boolean;
  readonly backend: (typeof BACKENDS)[number];
  readonly milliseconds: readonly number[];
}

export interface Profile {
  readonly hardware: Readonly<Record<string, unknown>>;
  readonly timings: readonly Entry[];
}

/** What the timings depend on. */
export function hardwareOf(devices: Devices): Profile['hardware'] {
  const [native, gpu] = [NATIVE, GPU].map((backend) => {
    const kernels = devices(backend);
    return typeof kernels === 'string' ? null : (kernels.hardware ?? null);
  });
  return {
    processor: `${process.arch} ${cpus().at(0)?.model ?? ''}`.trim(),
    cores: availableParallelism(),
    native,
    gpu,
  };
}

export function packTimings(timings: Timings): Entry[] {
  return [...timings.all()].flatMap((cell) => {
    const { example, threads, async, tracks } = cell;
    const { kind: operation, amount, batch, bytes } = example;
    return tracks.flatMap(({ ratios }, i) => {
      const milliseconds = ratios.map((ratio) =>
        Number((ratio * cell.model(i, example)).toPrecision(6)),
      );
      return ratios.length === 0
        ? []
        : [{ operation, amount, batch, bytes, threads, async, backend: BACKENDS[i], milliseconds }];
    });
  });
}

function isEntry(value: unknown): value is Entry {
  const { operation, amount, batch, bytes, threads, async, backend, milliseconds } = (value ??
    {}) as Record<string, unknown>;
  const within = (number: unknown, least: number, most: number = 1e30): boolean =>
    typeof number === 'number' && number >= least && number <= most;
  return (
    typeof operation === 'string' &&
    COSTS.has(operation) &&
    BACKENDS.some((name) => name === backend) &&
    within(amount, 0) &&
    within(batch, 1) &&
    within(bytes, 0) &&
    Number.isInteger(threads) &&
    within(threads, 1, MAX_THREADS) &&
    typeof async === 'boolean' &&
    Array.isArray(milliseconds) &&
    milliseconds.length <= KEPT_SAMPLES &&
    milliseconds.every((time) => within(time, 1e-30))
  );
}

/** Throws, with the cause, unless the profile is whole and of this hardware. */
export function unpackTimings(contents: unknown, hardware: Profile['hardware']): Timings {
  const profile = (contents ?? {}) as Partial<Profile>;
  for (const [part, ours] of Object.entries(hardware)) {
    const theirs = profile.hardware?.[part];
    if (theirs !== ours)
      throw new Error(
        `It is from other hardware: its ${part} is ${JSON.stringify(theirs)}, not ${JSON.stringify(ours)}.`,
      );
  }
  const entries: unknown = profile.timings;
  if (!Array.isArray(entries) || !entries.every(isEntry))
    throw new Error('Its timings are damaged.');
  const timings = new Timings();
  for (const {
    operation,
    amount,
    batch,
    bytes,
    threads,
    async,
    backend,
    milliseconds,
  } of entries) {
    const work = { kind: operation, amount, batch, bytes, deviceBytes: 0 };
    const cell = timings.cellFor(work, threads, async);
    const index = BACKENDS.indexOf(backend);
    const model = cell.model(index, work);
    if (model === Infinity) continue;
    for (const time of milliseconds) cell.tracks[index].add(time / model);
  }
  return timings;
}
