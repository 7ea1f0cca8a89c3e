import type { HistoryPlan } from '../../backends/history-plan';
import { type HistoryJob, perform } from '../../backends/kernels';
import { failure } from '../../core/errors';
import type { Layout } from '../../core/layout';
import type { Steps } from '../../core/steps';
import type { Problem, Recipe } from '../definition';
import { cachedPlan, newPlan } from './planner';

/** Kernels check only their results, which costs no pass of its own. The call finds the cause. */
export class NonFiniteResult extends Error {
  constructor(readonly output: Float64Array) {
    super();
  }
}

export function checkEnough(length: number, needed: number): void {
  if (length >= needed) return;
  throw failure(
    'TOO_SHORT',
    `Expected at least ${needed} samples a series in f for this order and scheme, received ${length}.`,
  );
}

export function historyJob(
  plan: HistoryPlan,
  scale: number,
  { length, stride }: Layout,
  input: Float64Array,
  output: Float64Array,
): HistoryJob {
  checkEnough(length, plan.header.startSamples);
  return { plan, input, output, length, stride, scale };
}

export function* historySum(
  recipe: Recipe,
  problem: Pick<Problem, 'kernels' | 'options' | keyof Layout>,
  input: Float64Array,
): Steps<Float64Array> {
  const {
    kernels,
    options: { algorithm },
    length,
  } = problem;
  const plan = cachedPlan(recipe, algorithm, length) ?? (yield* newPlan(recipe, algorithm, length));
  const job = historyJob(plan, recipe.scale, problem, input, kernels.allocate(input.length));
  if (yield* perform(kernels.historySum, job)) return job.output;
  throw new NonFiniteResult(job.output);
}

const SMALLEST_NORMAL = 2 ** -1022;

/** A power costs a twentieth of a short call, and loops mostly repeat the same one. */
const latest = { step: 1, power: 0, factor: 1 };

export function stepFactor(step: number, power: number): number {
  if (step === latest.step && power === latest.power) return latest.factor;
  const factor = step ** power;
  if (factor >= SMALLEST_NORMAL && factor < Infinity) {
    Object.assign(latest, { step, power, factor });
    return factor;
  }
  throw failure(
    'OVERFLOW',
    `The step of x, ${step}, to the power ${power} is outside the range of float64. Rescale the grid.`,
  );
}

/** The recipe of weights that depend on the order alone: of a derivative, or with +1 an integral. */
export function powerLaw(
  build: Recipe['build'],
  sign: 1 | -1 = -1,
): (alpha: number, step: number) => Recipe {
  return (alpha, step) => ({ build, parameters: [alpha], scale: stepFactor(step, sign * alpha) });
}
