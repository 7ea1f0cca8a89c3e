import { selectKernels } from '../backends/select';
import type { NdArray } from '../core/arrays';
import { checkSize, MAX_EQUATIONS, MAX_STEPS, MAX_VALUES } from '../core/limits';
import { readPositive, readRecord, readSeed, readWhole } from '../core/options';
import { type BackendType, readBackend } from '../core/settings';
import { runToEnd } from '../core/steps';
import { type Noise, readHurst, readNoise, type Sampler } from './processes';

interface Paths {
  steps: number;
  /** The default of these two is 1. */
  paths?: number;
  tEnd?: number;
  /** A whole number. Without one, each call differs. */
  seed?: number;
  /** The number of the first path, 0 by default: a range of paths can be drawn in parts. */
  firstPath?: number;
  backend?: BackendType;
}

export interface FbmOptions extends Paths {
  hurst: number;
}

export interface NoiseOptions extends Paths {
  /** The default is Brownian motion. */
  noise?: Noise;
  /** The number of independent components. The default is 1. */
  noises?: number;
}

const NAMES = ['steps', 'paths', 'tEnd', 'seed', 'firstPath', 'backend'];

export function readFirstPath(firstPath: unknown, paths: number): number {
  return readWhole('firstPath', firstPath ?? 0, 0, Number.MAX_SAFE_INTEGER - paths);
}

function draw(
  given: Record<string, unknown>,
  samplerFor: (steps: number) => Sampler,
  summed: boolean = false,
): NdArray {
  const steps = readWhole('steps', given.steps, 1, MAX_STEPS);
  const paths = readWhole('paths', given.paths ?? 1, 1, MAX_VALUES);
  const noises = readWhole('noises', given.noises ?? 1, 1, MAX_EQUATIONS);
  checkSize('the noise', paths * steps * noises);
  const step = readPositive('tEnd', given.tEnd ?? 1) / steps;
  const backend = readBackend(given.backend);
  const wanted = {
    seed: readSeed(given.seed),
    firstPath: readFirstPath(given.firstPath, paths),
    paths,
    steps,
    noises,
    step,
    summed,
  };
  const data = runToEnd(samplerFor(steps)(wanted, selectKernels(backend)));
  return { data, shape: [paths, steps + Number(summed), noises] };
}

/**
 * The increments of a noise over even steps, as [paths, steps, noises]: what `solveFractionalSde`
 * draws for the same seed, and what it takes as `increments`.
 *
 * @example
 * noiseIncrements({ noise: { type: 'levy', stability: 1.5 }, steps: 1000, paths: 10, seed: 1 });
 */
export function noiseIncrements(options: NoiseOptions): NdArray {
  const given = readRecord('options', options, [...NAMES, 'noise', 'noises']);
  return draw(given, (steps) => readNoise(given.noise ?? { type: 'brownian' }, steps).sampler);
}

/**
 * Exact paths of fractional Brownian motion from 0, as [paths, steps + 1].
 *
 * @example
 * fractionalBrownianMotion({ hurst: 0.8, steps: 1000, paths: 10, seed: 1 });
 */
export function fractionalBrownianMotion(options: FbmOptions): NdArray {
  const given = readRecord('options', options, [...NAMES, 'hurst']);
  const { data, shape } = draw(given, (steps) => readHurst('hurst', given.hurst, steps), true);
  return { data, shape: shape.slice(0, 2) };
}
