import { selectCpuKernels, selectKernels } from '../../backends/select';
import { checkFinite, copyValues, flatValues, inspectArray } from '../../core/arrays';
import { failure, readChoice, unexpected } from '../../core/errors';
import { checkSize, MAX_VALUES } from '../../core/limits';
import { allocate } from '../../core/memory';
import { readFlag, readRecord, readSeed, readWhole } from '../../core/options';
import { readBackend, readPrecision } from '../../core/settings';
import { type EnsemblePlan, isSingle } from '../../kernels/ensemble/job';
import type { Kernels } from '../../kernels/kernels';
import { type Noise, readNoise, type Sampler } from '../../noise/processes';
import { readOrders, readSpan, readState, readSteps, type TimeSpan } from '../arguments';
import { type Equation, readEquation } from './equation';
import { checkFbmIntegral } from './existence';
import { modelOf, type SdeModel } from './model';
import { Observables } from './observables';
import { readSampling, type Sampling, SHARED_OPTIONS } from './sampling';
import type { SdeScheme } from './types';

/** A run with some number of steps. */
export interface Level {
  readonly plan: EnsemblePlan;
  readonly model: SdeModel;
}

/** A checked problem. */
export interface Sde extends Level, Sampling {
  readonly equation: Equation;
  /** The run with half the steps, if the bias is wanted. */
  readonly coarse: Level | undefined;
  readonly observables: Observables | undefined;
  readonly span: TimeSpan;
  /** The caller's increments, or how to draw them. Undefined where the kernel draws them itself. */
  readonly increments: Float64Array | Sampler | undefined;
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
  'scheme',
  'precision',
  'antithetic',
  'estimateBias',
  'noise',
  'increments',
  'onNonFinite',
  'params',
  'define',
  ...SHARED_OPTIONS,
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

/** Below this order, the Euler scheme overstates the covariance of a step with its ΔW by over 6%. */
const ROUGH_BELOW = 0.75;

let warned = false;

function warnOfCorrelation({ gammas, correlation, matrix }: Equation): void {
  const correlated = correlation?.some((row, i) => row.some((value, j) => i !== j && value !== 0));
  if (
    warned ||
    !(
      Math.min(...gammas) < ROUGH_BELOW &&
      (correlated === true || (matrix && new Set(gammas).size > 1))
    )
  )
    return;
  warned = true;
  process.emitWarning(
    `With correlated noises and an order under ${ROUGH_BELOW}, the default scheme is biased, and more steps hardly help. Give scheme: "hybrid", or scheme: "euler" to keep it and silence this warning.`,
    { code: 'HPFRACC_ROUGH_CORRELATION' },
  );
}

function refuseTogether(first: string, second: string, reason: string): Error {
  return failure('NOT_SUPPORTED', `${first} does not go with ${second}: ${reason}.`);
}

/** Options that are each valid. */
function checkTogether(
  given: Record<string, unknown>,
  {
    steps,
    paths,
    firstPath,
    increments,
    exclude,
  }: Pick<Sde & EnsemblePlan, 'steps' | 'paths' | 'firstPath' | 'increments' | 'exclude'>,
): void {
  if (given.scheme === 'hybrid' && increments)
    throw refuseTogether(
      'The scheme "hybrid"',
      'increments or another noise',
      'it is for Brownian motion that it draws itself',
    );
  for (const name of ['antithetic', 'estimateBias']) {
    if (given[name] === true && exclude)
      throw refuseTogether(name, 'onNonFinite: "exclude"', 'it needs both of two paths');
  }
  if (given.estimateBias === true && steps % 2 === 1)
    throw unexpected('INVALID_VALUE', 'steps', 'an even number, with estimateBias,', steps);
  if (given.antithetic !== true) return;
  if (
    given.increments !== undefined ||
    (given.noise as { skewness?: number } | undefined)?.skewness
  )
    throw refuseTogether(
      'antithetic',
      'increments or a skewed noise',
      'it needs a noise that is symmetric',
    );
  for (const [name, value] of Object.entries({ paths, firstPath })) {
    if (value % 2 === 1)
      throw unexpected('INVALID_VALUE', name, 'an even number, with antithetic,', value);
  }
}

function kernelsFor({ program, newton, host, weights }: SdeModel, backend: unknown): Kernels {
  const named = readBackend(backend);
  if (isSingle({ weights })) return selectCpuKernels(named, 'SDEs in precision 32');
  if (newton) return selectCpuKernels(named, 'the scheme "implicit"');
  if (host ?? program.call)
    return selectCpuKernels(
      named,
      'a drift or diffusion that is a function or calls mittagLeffler',
    );
  return selectKernels(named);
}

/** With `copy`, nothing of the caller's is read later. */
export function readSde(problem: unknown, copy: boolean): Sde {
  const given = readRecord('problem', problem, NAMES);
  const x0 = readState('x0', given.x0);
  const alphas = readOrders('alpha', given.alpha, x0.length, MAX_SDE_ORDER);
  const gammas = readNoiseOrders(given, alphas);
  const span = readSpan(given.tSpan);
  const steps = readSteps(given, span);
  const scheme = readChoice<SdeScheme>('scheme', given.scheme ?? 'euler', [
    'euler',
    'hybrid',
    'implicit',
  ]);
  const precision = readPrecision('precision', given.precision ?? 64);
  const equation = readEquation(given, alphas, gammas);
  const own =
    given.increments === undefined
      ? undefined
      : readIncrements(given, steps, equation.noises, copy);
  const antithetic = readFlag('antithetic', given.antithetic);
  const paths = readWhole(
    'paths',
    given.paths ?? own?.paths ?? (antithetic ? 2 : 1),
    1,
    MAX_VALUES,
  );
  const noise = given.noise === undefined ? undefined : readNoise(given.noise, steps);
  const increments = own?.values ?? (noise?.type === 'brownian' ? undefined : noise?.sampler);
  if (noise?.type === 'fbm')
    checkFbmIntegral(equation, (given.noise as Extract<Noise, { type: 'fbm' }>).hurst);

  const coupled = readFlag('estimateBias', given.estimateBias);
  const sampling = readSampling(given, steps, x0.length, paths);
  const { firstPath, every } = sampling;
  if (increments)
    checkSize('the increments of a block of paths', Math.min(paths, 32) * steps * equation.noises);
  const exclude =
    readChoice('onNonFinite', given.onNonFinite ?? 'throw', ['throw', 'exclude']) === 'exclude';
  checkTogether(given, { steps, paths, firstPath, increments, exclude });

  const seed = readSeed(given.seed);
  const levelOf = (doubled: boolean): Level => {
    const count = doubled ? steps / 2 : steps;
    const mesh = { start: span.start, step: (span.end - span.start) / count, steps: count };
    const model = modelOf(equation, { ...mesh, scheme, precision, brownian: !increments });
    const { weights, noises } = model;
    return {
      model,
      plan: { ...mesh, x0, weights, noises, seed, every: doubled ? 0 : every, antithetic, doubled },
    };
  };
  const { plan, model } = levelOf(false);
  if (given.scheme === undefined && !increments) warnOfCorrelation(equation);
  return {
    plan,
    model,
    equation,
    coarse: coupled ? levelOf(true) : undefined,
    observables:
      given.observables === undefined
        ? undefined
        : new Observables(given.observables, equation, span.end, antithetic, coupled),
    span,
    ...sampling,
    increments,
    exclude,
    kernels: kernelsFor(model, given.backend),
  };
}
