import type { EnsembleJob } from '../ensemble-job';
import { capacityFor, type HistoryAlgorithm } from '../history-plan';
import type { HistoryJob, MittagLefflerJob } from '../kernels';
import type { Operation, Work } from '../work';

const SINGLE = { direct: 'direct32', fft: 'fft32', multipole: 'multipole32' } as const;

function transformAmount(length: number): number {
  return length * (32 - Math.clz32(length));
}

export function historyWork(
  algorithm: HistoryAlgorithm,
  single: boolean,
  taps: number,
  length: number,
  size: number,
): Work {
  let amount = length;
  if (algorithm === 'direct') amount *= 16 + Math.min(taps, length / 2);
  if (algorithm === 'fft') amount = transformAmount(capacityFor(length));
  return {
    operation: single ? SINGLE[algorithm] : algorithm,
    amount,
    batch: size / length,
    bytes: 16 * size,
    deviceBytes: algorithm === 'fft' ? 96 * capacityFor(length) : 48 * length,
  };
}

export function workOfSum({ plan: { header }, length, input }: HistoryJob): Work {
  return historyWork(header.algorithm, header.single, header.taps, length, input.length);
}

export function hartleyWork(length: number, size: number): Work {
  return {
    operation: 'hartley',
    amount: transformAmount(Math.max(length, 64)),
    batch: size / length,
    bytes: 16 * size,
    deviceBytes: 160 * length,
  };
}

export function pointWork(points: number, complex: boolean, panels: boolean): Work {
  return {
    operation: panels ? 'panels' : 'mittag-leffler',
    amount: points,
    batch: 1,
    bytes: (complex ? 32 : 16) * points,
    deviceBytes: 0,
  };
}

export function workOfPoints({ z, panels }: MittagLefflerJob): Work {
  return pointWork(z.re.length, z.im !== undefined, panels !== undefined);
}

/** `values` are those of one path, and `extra` are the values to move beyond one for each path. */
export function pathWork(
  values: number,
  paths: number,
  instructions: number = 0,
  extra: number = 0,
): Work {
  return {
    operation: 'ensemble',
    amount: values + Math.max(0, instructions - 8 * values) / 24,
    batch: paths,
    bytes: 8 * (2 * paths + 4 * values + extra),
    deviceBytes: 320 * values,
  };
}

export function ensembleWork(
  { plan, program }: Pick<EnsembleJob, 'plan' | 'program'>,
  paths: number,
  extra: number,
): Work {
  return pathWork(
    plan.steps * plan.x0.length,
    paths,
    (plan.steps * program.code.length) / 3,
    extra,
  );
}

/** Work that only the processor does. */
export function hostWork(operation: Operation, amount: number, batch: number = 1): Work {
  return { operation, amount, batch, bytes: 0, deviceBytes: 0 };
}
