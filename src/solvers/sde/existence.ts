import { failure } from '../../core/errors';
import { runToEnd } from '../../core/steps';
import { Dependence, STATE } from '../../expressions/dependence';
import { Draft, type Equation } from './equation';

/** The components that are driven by a noise which the diffusion multiplies by a function of them. */
function selfDriven(equation: Equation): number[] {
  const { diffusion, dimension, matrix, noises, correlation } = equation;
  if (typeof diffusion === 'function') return [];
  const draft = new Draft(equation, 0, 0);
  const values = draft.valuesOf(diffusion, diffusion.length);
  const dependence = runToEnd(Dependence.of(draft.builder, dimension));
  const noisesOf = (k: number): number[] =>
    (matrix ? Array.from({ length: noises }, (_, j) => j) : [k]).filter(
      (j) => draft.builder.numberOf(values[matrix ? k * noises + j : k]) !== 0,
    );
  return values.flatMap((value, at) => {
    const noise = matrix ? at % noises : at;
    const read = dependence.sources([value], STATE).filter((source) => source <= dimension);
    return read
      .map((input) => input - 1)
      .filter((k) => noisesOf(k).some((j) => j === noise || correlation?.[j][noise]));
  });
}

/**
 * Against fractional Brownian motion the kernel has a finite variance only if γ + H > 1. And where the
 * diffusion reads a state that the same noise drives, the mean of the sums grows like h^(γ + 2H − 2).
 */
export function checkFbmIntegral(equation: Equation, hurst: number): void {
  const { gammas } = equation;
  const refuse = (rule: string, gamma: number, advice: string): Error =>
    failure(
      'OUT_OF_DOMAIN',
      `The integral against fractional Brownian motion does not exist unless ${rule}, and here noiseOrder is ${gamma} and hurst ${hurst}. ${advice}`,
    );
  const least = Math.min(...gammas);
  if (least + hurst <= 1) throw refuse('noiseOrder + hurst > 1', least, 'Raise one of them.');
  const rough =
    hurst === 0.5 ? undefined : selfDriven(equation).find((k) => gammas[k] + 2 * hurst <= 2);
  if (rough !== undefined)
    throw refuse(
      'noiseOrder + 2·hurst > 2, where the diffusion depends on the state',
      gammas[rough],
      'Raise one of them, or make the noise additive.',
    );
}
