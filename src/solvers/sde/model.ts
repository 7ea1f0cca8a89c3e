import type { Precision } from '../../core/settings';
import type { Value } from '../../expressions/builder';
import {
  laterRectangles,
  leftRectangles,
  noiseWeights,
  onlinePlan,
} from '../../history/online/weights';
import { stepFactor } from '../../history/step-factor';
import type { EnsembleJob, EnsemblePlan } from '../../kernels/ensemble/job';
import { cholesky } from '../../numerics/cholesky';
import { reciprocalGamma } from '../../special/reciprocal-gamma';
import { Draft, type Equation, resultsOf } from './equation';
import { Functions } from './functions';
import { remaindersOf } from './hybrid';
import { newtonProgram } from './newton';
import type { SdeScheme } from './types';

/** An equation with a scheme and a step, as the kernel takes it. */
export interface SdeModel
  extends Pick<EnsembleJob, 'program' | 'newton'>, Pick<EnsemblePlan, 'weights' | 'noises'> {
  readonly host: Functions | undefined;
}

export interface Stepping extends Pick<EnsemblePlan, 'start' | 'step' | 'steps'> {
  readonly scheme: SdeScheme;
  readonly precision: Precision;
  /** Whether the kernel draws the increments, which are then standard normal. */
  readonly brownian: boolean;
}

export function modelOf(
  equation: Equation,
  { scheme, brownian, start, step, steps, precision }: Stepping,
): SdeModel {
  const { dimension, noises, matrix, alphas, gammas, correlation } = equation;
  const columns = matrix ? noises : 1;
  const remainders = scheme !== 'euler' && brownian ? remaindersOf(equation) : undefined;
  const normals = noises + (remainders?.count ?? 0);
  const results =
    resultsOf(equation.drift, dimension) + resultsOf(equation.diffusion, dimension * columns);
  const draft = new Draft(equation, normals, results);
  const { builder } = draft;
  const drift = draft.valuesOf(equation.drift, dimension);
  const diffusion = draft.valuesOf(equation.diffusion, dimension * columns);

  const inputs = Array.from({ length: normals }, (_, j) => 1 + dimension + j);
  const mix = (factors: readonly number[], first: number): Value =>
    draft.dot(
      factors.map((factor) => builder.constant(factor)),
      inputs.slice(first),
    );
  const increments = correlation
    ? cholesky(noises, (i, j) => correlation[i][j]).map((row) => mix(row, 0))
    : inputs;
  const shocks = (incrementOf: (component: number, noise: number) => Value): Value[] =>
    gammas.map((gamma, i) => {
      const row = diffusion.slice(i * columns, (i + 1) * columns);
      const own = row.map((_, j) => incrementOf(i, matrix ? j : i));
      return draft.times(stepFactor(step, gamma - (brownian ? 0.5 : 1)), draft.dot(row, own));
    });

  const implicit = scheme === 'implicit';
  const reaches = alphas.map((alpha) => stepFactor(step, alpha));
  // An implicit scheme takes the drift at the right end of each step, so that at the start has no weight.
  const started = implicit ? builder.apply('less', builder.constant(start), 0) : undefined;
  const drifts = drift.map((value, i) =>
    draft.times(reaches[i], started === undefined ? value : builder.apply('when', started, value)),
  );
  return {
    program: builder.build([
      ...drifts,
      ...shocks((_, noise) => increments[noise]),
      ...(remainders?.count
        ? shocks((i, noise) => mix(remainders.factorsOf(i, noise), noises))
        : []),
    ]),
    newton: implicit
      ? newtonProgram(
          equation,
          reaches.map((reach, i) => reach * reciprocalGamma(alphas[i] + 1)),
        )
      : undefined,
    host: results > 0 ? new Functions(equation) : undefined,
    noises: normals,
    weights: alphas.flatMap((alpha, i) => [
      onlinePlan(implicit ? laterRectangles : leftRectangles, alpha, steps, precision),
      onlinePlan(scheme === 'euler' ? noiseWeights : leftRectangles, gammas[i], steps, precision),
    ]),
  };
}
