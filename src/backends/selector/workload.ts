import { isArrayLike } from '../../core/arrays';
import { failure, readChoice, unexpected } from '../../core/errors';
import { MAX_DIMENSIONS } from '../../core/limits';
import { readFlag, readRecord, readWhole } from '../../core/options';
import { type Precision, readPrecision, settings } from '../../core/settings';
import { pathWork } from '../../kernels/ensemble';
import { hartleyWork } from '../../kernels/hartley';
import { historyWork } from '../../kernels/history-sum';
import {
  DIRECT_UP_TO,
  HISTORY_ALGORITHMS,
  type HistoryAlgorithm,
} from '../../kernels/history-sum/plan';
import { pointWork } from '../../kernels/mittag-leffler';
import type { Work } from '../../kernels/work';

const OPERATION_TYPES = [
  'fractional_derivative',
  'fractional_integral',
  'fourier_transform',
  'mittag_leffler',
  'mittag_leffler_complex',
  'sde',
] as const;

/** A piece of work, as the selector is asked about it. */
export interface WorkloadCharacteristics {
  operationType: (typeof OPERATION_TYPES)[number];
  /** The number of values: samples, points, or paths times steps. */
  dataSize: number;
  /** The last length is that of a series or a path. The default is one series. */
  dataShape?: readonly number[];
  /** Whether a backward pass follows, which takes as long again. */
  requiresGradient?: boolean;
  /** Of a derivative or an integral. */
  algorithm?: 'auto' | HistoryAlgorithm;
  precision?: Precision;
  /** Whether the call is an async one. */
  async?: boolean;
}

export interface Workload {
  readonly work: Work;
  readonly async: boolean;
  /** The kernel calls that it takes. */
  readonly passes: number;
}

const NAMES = [
  'operationType',
  'dataSize',
  'dataShape',
  'requiresGradient',
  'algorithm',
  'precision',
  'async',
];

function readLength(shape: unknown, size: number): number {
  if (shape === undefined) return size;
  if (!isArrayLike(shape) || shape.length === 0 || shape.length > MAX_DIMENSIONS)
    throw unexpected('INVALID_TYPE', 'workload.dataShape', 'an array of lengths', shape);
  const lengths = Array.from(shape, (length, i) =>
    readWhole(`workload.dataShape[${i}]`, length, 1, Number.MAX_SAFE_INTEGER),
  );
  if (lengths.reduce((all, length) => all * length) === size) return lengths[lengths.length - 1];
  throw failure(
    'INVALID_SHAPE',
    `Expected a shape of ${size} values for workload.dataShape, received [${String(lengths)}].`,
  );
}

export function readWorkload(workload: unknown): Workload {
  const given = readRecord('workload', workload, NAMES);
  const type = readChoice('workload.operationType', given.operationType, OPERATION_TYPES);
  const size = readWhole('workload.dataSize', given.dataSize, 1, 2 ** 40);
  const length = readLength(given.dataShape, size);
  const flag = (name: string): boolean => readFlag(`workload.${name}`, given[name]);
  const algorithm = readChoice('workload.algorithm', given.algorithm ?? 'auto', [
    'auto',
    ...HISTORY_ALGORITHMS,
  ] as const);
  const single =
    readPrecision('workload.precision', given.precision ?? settings().precision) === 32;
  const sum = (): Work =>
    historyWork(
      algorithm !== 'auto' ? algorithm : length > DIRECT_UP_TO ? 'multipole' : 'direct',
      single,
      length,
      length,
      size,
    );
  const work = {
    fractional_derivative: sum,
    fractional_integral: sum,
    fourier_transform: (): Work => hartleyWork(length, size),
    mittag_leffler: (): Work => pointWork(size, false, size >= 1024),
    mittag_leffler_complex: (): Work => pointWork(size, true, false),
    sde: (): Work => pathWork(length, size / length),
  }[type]();
  return { work, async: flag('async'), passes: flag('requiresGradient') ? 2 : 1 };
}
