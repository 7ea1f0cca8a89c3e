import { selectCpuKernels, selectKernels } from '../../backends/select';
import { checkFinite, copyValues, flatValues, inspectArray, isArrayLike } from '../../core/arrays';
import { failure, readChoice, unexpected } from '../../core/errors';
import { checkSize, MAX_VALUES } from '../../core/limits';
import { allocate } from '../../core/memory';
import { readFlag, readNumber, readRecord, readSeed, readWhole } from '../../core/options';
import { readBackend } from '../../core/settings';
import { Scope } from '../../expressions/scope';
import { leftRectangles, noiseWeights, onlinePlan } from '../../history/online/weights';
import { stepFactor } from '../../history/step-factor';
import { type EnsemblePlan, sampleCount } from '../../kernels/ensemble/job';
import type { Kernels } from '../../kernels/kernels';
import { readNoise, type Sampler } from '../../noise/processes';
import { readFirstPath } from '../../noise/samples';
import {
  readEach,
  readOrders,
  readParams,
  readSpan,
  readState,
  readSteps,
  type TimeSpan,
} from '../arguments';
import { readModel, readNoiseShape, type SdeModel } from './model';

/** A checked problem. */
export interface Sde {
  readonly plan: EnsemblePlan;
  readonly model: SdeModel;
  readonly span: TimeSpan;
  readonly paths: number;
  readonly firstPath: number;
  /** The caller's increments, or how to draw them. Undefined where the kernel draws them itself. */
  readonly increments: Float64Array | Sampler | undefined;
  readonly keepPaths: boolean;
  readonly quantiles: readonly number[] | undefined;
  readonly exclude: boolean;
  readonly kernels: Kernels;
}

const NAMES = [
  'alpha',
  'noiseOrder',
  'drift',
  'diffusion',
  'noises',
  'correlation',
  'x0',
  'tSpan',
  'steps',
  'step',
  'paths',
  'firstPath',
  'seed',
  'noise',
  'increments',
  'keepPaths',
  'quantiles',
  'every',
  'onNonFinite',
  'params',
  'define',
  'backend',
];

/** The kernels interpolate with 12 nodes, which would serve up to 3. */
export const MAX_SDE_ORDER = 2;

export function readNoiseOrders(
  { noiseOrder }: Record<string, unknown>,
  alphas: number[],
): number[] {
  const orders =
    noiseOrder === undefined
      ? alphas
      : readOrders('noiseOrder', noiseOrder, alphas.length, MAX_SDE_ORDER);
  const least = Math.min(...orders);
  if (least > 0.5) return orders;
  const name = noiseOrder === undefined ? 'noiseOrder, which is alpha by default' : 'noiseOrder';
  throw unexpected(
    'INVALID_ORDER',
    name,
    'an order above 0.5',
    least,
    'The variance would be infinite. For white noise with memory in the drift alone, give noiseOrder: 1.',
  );
}

function readIncrements(
  given: Record<string, unknown>,
  steps: number,
  noises: number,
  copy: boolean,
): { values: Float64Array; paths: number } {
  if (given.noise !== undefined)
    throw failure('NOT_SUPPORTED', 'Expected noise or increments, received both.');
  const array = inspectArray('increments', given.increments);
  if (array === undefined)
    throw unexpected('INVALID_TYPE', 'increments', 'an NdArray', given.increments);
  const shape = [given.paths ?? array.shape[0], steps, noises] as number[];
  if (
    String(array.shape) !== String(shape) &&
    !(noises === 1 && String(array.shape) === String(shape.slice(0, 2)))
  ) {
    throw failure(
      'INVALID_SHAPE',
      `Expected the shape [paths, steps, noises] = [${String(shape)}] for increments, received [${String(array.shape)}].`,
    );
  }
  const values = copy ? copyValues(array, allocate(array.size)) : flatValues(array);
  checkFinite(array, values);
  return { values, paths: shape[0] };
}

function readQuantiles(given: unknown): number[] | undefined {
  if (given === undefined) return undefined;
  if (!isArrayLike(given) || given.length > 1e4)
    throw unexpected('INVALID_TYPE', 'quantiles', 'an array of up to 10000 probabilities', given);
  return readEach('quantiles', given, given.length, (name, value) => readNumber(name, value, 0, 1));
}

/** With `copy`, nothing of the caller's is read later. */
export function readSde(problem: unknown, copy: boolean): Sde {
  const given = readRecord('problem', problem, NAMES);
  const x0 = readState('x0', given.x0);
  const alphas = readOrders('alpha', given.alpha, x0.length, MAX_SDE_ORDER);
  const gammas = readNoiseOrders(given, alphas);
  const span = readSpan(given.tSpan);
  const steps = readSteps(given, span);
  const step = (span.end - span.start) / steps;
  const shape = readNoiseShape(given, x0.length);
  const own =
    given.increments === undefined ? undefined : readIncrements(given, steps, shape.noises, copy);
  const paths = readWhole('paths', given.paths ?? own?.paths ?? 1, 1, MAX_VALUES);
  const noise = given.noise === undefined ? undefined : readNoise(given.noise, steps);
  const increments = own?.values ?? (noise?.type === 'brownian' ? undefined : noise?.sampler);

  const keepPaths = readFlag('keepPaths', given.keepPaths);
  const quantiles = readQuantiles(given.quantiles);
  const interval = Math.min(
    readWhole('every', given.every ?? 1, 1, Number.MAX_SAFE_INTEGER),
    steps,
  );
  const every = keepPaths || quantiles ? interval : 0;
  checkSize('the final values', paths * x0.length);
  checkSize('the means and variances', 2 * (steps + 1) * x0.length);
  checkSize(
    'the paths to keep, which a larger "every" thins',
    Math.max(paths, quantiles?.length ?? 0) * sampleCount({ steps, every }) * x0.length,
  );
  if (increments)
    checkSize('the increments of a block of paths', Math.min(paths, 32) * steps * shape.noises);

  // The kernel's own increments are standard normal.
  const scales = {
    drift: alphas.map((alpha) => stepFactor(step, alpha)),
    shock: gammas.map((gamma) => stepFactor(step, gamma - (increments ? 1 : 0.5))),
  };
  const model = readModel(
    given,
    x0.length,
    shape,
    scales,
    readParams('params', given.params, new Scope('x', x0.length)),
  );
  const backend = readBackend(given.backend);
  const weights = alphas.flatMap((alpha, i) => [
    onlinePlan(leftRectangles, alpha, steps),
    onlinePlan(noiseWeights, gammas[i], steps),
  ]);
  return {
    plan: {
      x0,
      weights,
      noises: shape.noises,
      steps,
      start: span.start,
      step,
      seed: readSeed(given.seed),
      every,
    },
    model,
    span,
    paths,
    firstPath: readFirstPath(given.firstPath, paths),
    increments,
    keepPaths,
    quantiles,
    exclude:
      readChoice('onNonFinite', given.onNonFinite ?? 'throw', ['throw', 'exclude']) === 'exclude',
    kernels:
      'program' in model
        ? selectKernels(backend)
        : selectCpuKernels(
            backend,
            'a drift or diffusion that is a function or calls mittagLeffler',
          ),
  };
}
