import { selectCpuKernels } from '../../backends/select';
import { isArrayLike } from '../../core/arrays';
import { unexpected } from '../../core/errors';
import { checkSize, MAX_VALUES } from '../../core/limits';
import {
  readFlag,
  readNumber,
  readPositive,
  readRecord,
  readSeed,
  readWhole,
} from '../../core/options';
import { type Order, readPositiveOrder } from '../../core/order';
import { readBackend } from '../../core/settings';
import { sampleCount } from '../../kernels/ensemble/job';
import { HESTON_DIMENSION, type HestonPlan } from '../../kernels/heston/job';
import type { Kernels } from '../../kernels/kernels';
import { readFirstPath } from '../../noise/samples';
import { readEach, readSteps, type TimeSpan } from '../arguments';
import type { SdeProblem } from '../sde/types';
import { planSteps } from './scheme';

type SharedOptions = Pick<
  SdeProblem,
  | 'steps'
  | 'step'
  | 'paths'
  | 'firstPath'
  | 'seed'
  | 'keepPaths'
  | 'quantiles'
  | 'every'
  | 'backend'
>;

/**
 * V(t) = v0 + ∫ (t − s)^(α−1)·(lambda·(theta − V) ds + nu·√V dW) / Γ(α), and a price from 1 with
 * dS = S·√V dB, where B and W have the correlation rho.
 */
export interface RoughHestonProblem extends SharedOptions {
  /** α = H + ½, above 0 and up to 1, which is the classical Heston model. */
  alpha: Order;
  /** The variance at time 0. It and the next three are 0 or more. */
  v0: number;
  /** The level that the variance reverts to. */
  theta: number;
  /** The rate of that reversion. */
  lambda: number;
  /** The volatility of the variance. It is not multiplied by lambda. */
  nu: number;
  rho: number;
  tEnd: number;
}

/** A checked problem. */
export interface RoughHeston {
  readonly plan: HestonPlan;
  readonly span: TimeSpan;
  readonly paths: number;
  readonly firstPath: number;
  readonly keepPaths: boolean;
  readonly quantiles: readonly number[] | undefined;
  readonly kernels: Kernels;
}

const NAMES = [
  'alpha',
  'v0',
  'theta',
  'lambda',
  'nu',
  'rho',
  'tEnd',
  'steps',
  'step',
  'paths',
  'firstPath',
  'seed',
  'keepPaths',
  'quantiles',
  'every',
  'backend',
];

function readQuantiles(given: unknown): number[] | undefined {
  if (given === undefined) return undefined;
  if (!isArrayLike(given) || given.length > 1e4)
    throw unexpected('INVALID_TYPE', 'quantiles', 'an array of up to 10000 probabilities', given);
  return readEach('quantiles', given, given.length, (name, value) => readNumber(name, value, 0, 1));
}

export function readRoughHeston(problem: unknown): RoughHeston {
  const given = readRecord('problem', problem, NAMES);
  const model = {
    alpha: readPositiveOrder('alpha', given.alpha, 1),
    v0: readNumber('v0', given.v0, 0),
    theta: readNumber('theta', given.theta, 0),
    lambda: readNumber('lambda', given.lambda, 0),
    nu: readNumber('nu', given.nu, 0),
    rho: readNumber('rho', given.rho, -1, 1),
  };
  const span = { start: 0, end: readPositive('tEnd', given.tEnd) };
  const steps = readSteps(given, span);
  const paths = readWhole('paths', given.paths ?? 1, 1, MAX_VALUES);
  const firstPath = readFirstPath(given.firstPath, paths);
  const seed = readSeed(given.seed);
  const keepPaths = readFlag('keepPaths', given.keepPaths);
  const quantiles = readQuantiles(given.quantiles);
  const interval = readWhole('every', given.every ?? 1, 1, Number.MAX_SAFE_INTEGER);
  const every = keepPaths || quantiles ? Math.min(interval, steps) : 0;
  checkSize('the final values', paths * HESTON_DIMENSION);
  checkSize('the means and variances', 2 * (steps + 1) * HESTON_DIMENSION);
  checkSize(
    'the paths to keep, which a larger "every" thins',
    Math.max(paths, quantiles?.length ?? 0) * sampleCount({ steps, every }) * HESTON_DIMENSION,
  );
  const kernels = selectCpuKernels(readBackend(given.backend), 'the rough Heston model');
  const plan = { ...planSteps(model, span.end, steps), seed, every };
  return { plan, span, paths, firstPath, keepPaths, quantiles, kernels };
}
