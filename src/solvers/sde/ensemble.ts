import { likelyBackend } from '../../backends/select';
import { failure } from '../../core/errors';
import { allocate } from '../../core/memory';
import { settings } from '../../core/settings';
import type { Steps } from '../../core/steps';
import { perform } from '../../kernels/description';
import { ensembleWork } from '../../kernels/ensemble';
import { type EnsembleJob, PATH_BLOCK, sampleCount } from '../../kernels/ensemble/job';
import { stepEnsemble } from '../../kernels/ensemble/stepper';
import { meshTimes } from '../arguments';
import type { Progress } from '../progress';
import type { Sde } from './problem';
import { quantilesOf } from './quantiles';
import type { SdeSolution } from './types';

/** Values stepped in one kernel call, for each thread: some tens of milliseconds between reports. */
const BATCH_SIZE = 2 ** 22;

/** A whole number of blocks, so that the statistics do not depend on it. */
function batchPaths({ plan, model, paths, kernels, increments }: Sde): number {
  if (paths <= PATH_BLOCK) return PATH_BLOCK;
  const { steps, x0, noises } = plan;
  const backend =
    'program' in model
      ? likelyBackend(kernels, ensembleWork({ plan, program: model.program }, paths, 0))
      : 'js';
  // As so many threads: a GPU needs tens of thousands of paths to be busy.
  const threads = { js: 1 / 16, native: settings().threads, gpu: 16 }[backend];
  const blocks = Math.ceil(BATCH_SIZE / (PATH_BLOCK * steps * Math.max(x0.length, noises)));
  // Drawn increments take memory for each path of a batch.
  return (
    PATH_BLOCK *
    Math.ceil(blocks * (typeof increments === 'function' ? Math.min(threads, 1) : threads))
  );
}

function blowUp(path: number, time: number, seed: number, advice: string): Error {
  return Object.assign(
    failure(
      'BLOW_UP',
      `Path ${path} is not finite at t = ${time}, with the seed ${seed}. ${advice}`,
    ),
    { path, time, seed },
  );
}

/** The results of a range of paths, laid out as in EnsembleJob. */
export interface Ensemble extends Pick<EnsembleJob, 'final' | 'samples' | 'statistics'> {
  readonly failed: SdeSolution['failed'];
}

export function* simulatePaths(sde: Sde, onProgress?: Progress): Steps<Ensemble> {
  const { plan, model, paths, firstPath, increments, kernels } = sde;
  const {
    steps,
    noises,
    seed,
    x0: { length: dimension },
  } = plan;
  const t = meshTimes(sde.span, steps);
  const sampled = sampleCount(plan);
  const final = kernels.allocate(paths * dimension);
  const samples = kernels.allocate(paths * sampled * dimension);
  const statistics = allocate(1 + 2 * (steps + 1) * dimension).fill(0);
  const failed: SdeSolution['failed'] = { paths: [], times: [] };

  for (let first = 0, batch = batchPaths(sde); first < paths; first += batch) {
    const count = Math.min(batch, paths - first);
    const rowsOf = (array: Float64Array, from = first, rows = count): Float64Array =>
      array.subarray(from * (array.length / paths), (from + rows) * (array.length / paths));
    const draw = {
      seed,
      firstPath: firstPath + first,
      paths: count,
      steps,
      noises,
      step: plan.step,
    };
    const job = {
      plan,
      firstPath: draw.firstPath,
      increments:
        typeof increments === 'function'
          ? yield* increments(draw, kernels)
          : increments && rowsOf(increments),
      final: rowsOf(final),
      samples: rowsOf(samples),
      failures: allocate(count),
      statistics,
    };
    const finite = yield* 'program' in model
      ? perform(kernels.ensemble, { ...job, program: model.program })
      : stepEnsemble(job, model.coefficients, kernels);
    for (let i = 0; !finite && i < count; i++) {
      if (job.failures[i] === 0) continue;
      if (!sde.exclude) {
        throw blowUp(
          draw.firstPath + i,
          t[job.failures[i]],
          seed,
          'Take more steps, guard roots and logarithms with max(x, 0), or give onNonFinite: "exclude".',
        );
      }
      failed.paths.push(draw.firstPath + i);
      failed.times.push(t[job.failures[i]]);
      for (const array of [final, samples]) rowsOf(array, first + i, 1).fill(NaN);
    }
    onProgress?.((first + count) / paths);
  }
  return { final, samples, statistics, failed };
}

export function* summarise(
  sde: Sde,
  { final, samples, statistics, failed }: Ensemble,
): Steps<SdeSolution> {
  const { plan, paths } = sde;
  const { steps, seed, every } = plan;
  const [t, sampled, dimension] = [meshTimes(sde.span, steps), sampleCount(plan), plan.x0.length];
  if (statistics[0] === 0)
    throw blowUp(failed.paths[0], failed.times[0], seed, 'No path stayed finite.');

  const [mean, variance] = [1, Math.max(1, statistics[0] - 1)].map((divisor, part) => {
    const data = allocate((steps + 1) * dimension);
    for (let i = 0; i < data.length; i++) data[i] = statistics[1 + 2 * i + part] / divisor;
    return { data, shape: [steps + 1, dimension] };
  });
  // The paths are finite, so these can only have overflowed.
  variance.data.forEach((value, i) => {
    if (Number.isNaN(value)) variance.data[i] = Infinity;
    if (!Number.isFinite(mean.data[i]))
      throw failure(
        'OVERFLOW',
        `The mean overflows float64 at t = ${t[Math.floor(i / dimension)]}. Rescale the state.`,
      );
  });
  const solution: SdeSolution = {
    t,
    mean,
    variance,
    final: { data: final, shape: [final.length / dimension, dimension] },
    seed,
    failed,
  };
  if (every > 0)
    solution.sampleTimes = Float64Array.from(
      { length: sampled },
      (_, i) => t[Math.min(i * every, steps)],
    );
  if (sde.keepPaths) solution.paths = { data: samples, shape: [paths, sampled, dimension] };
  if (sde.quantiles)
    solution.quantiles = {
      data: yield* quantilesOf(samples, paths, sde.quantiles),
      shape: [sde.quantiles.length, sampled, dimension],
    };
  return solution;
}

export function* runEnsemble(sde: Sde, onProgress?: Progress): Steps<SdeSolution> {
  return yield* summarise(sde, yield* simulatePaths(sde, onProgress));
}
