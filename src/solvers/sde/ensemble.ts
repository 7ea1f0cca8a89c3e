import { allocate, joinArrays } from '../../core/memory';
import type { Steps } from '../../core/steps';
import { isSingle, sampleCount } from '../../kernels/ensemble/job';
import { meshTimes } from '../arguments';
import type { Progress } from '../progress';
import { batchPaths, doubledIncrements, incrementsOf, stepBatch } from './batch';
import type { Level, Sde } from './problem';
import type { Ensemble } from './solution';
import { blowUp, momentCount, summarise } from './summary';
import type { SdeSolution } from './types';

const ADVICE = {
  explicit:
    'Take more steps, or for a stiff drift the scheme "implicit". Guard roots and logarithms with max(x, 0), or give onNonFinite: "exclude".',
  implicit:
    'Its implicit step has no root that continues it. Take more steps, guard roots and logarithms with max(x, 0), or give onNonFinite: "exclude".',
  coarse: 'That is in the run with half the steps, for estimateBias. Take more steps.',
};

/** The numbers of the paths of a batch that have failed, and their times. Throws unless they are to be left out. */
function failuresOf(
  sde: Sde,
  { plan, model }: Level,
  failures: Float64Array,
  firstPath: number,
): [number, number][] {
  const t = meshTimes(sde.span, plan.steps);
  const found = Array.from(failures, (step, i): [number, number] => [
    firstPath + i,
    t[step],
  ]).filter((_, i) => failures[i] > 0);
  if (sde.exclude) return found;
  const advice = ADVICE[plan.doubled ? 'coarse' : model.newton ? 'implicit' : 'explicit'];
  throw blowUp(
    ...found[0],
    plan.seed,
    isSingle(plan) ? `${advice} Precision 32 ends at 3e38.` : advice,
  );
}

export function* simulatePaths(sde: Sde, onProgress?: Progress): Steps<Ensemble> {
  const { plan, coarse, observables, paths, kernels, keepFinal } = sde;
  const dimension = plan.x0.length;
  const sampled = sampleCount(plan) * dimension;
  const batch = batchPaths(sde);
  const final = kernels.allocate((keepFinal ? paths : Math.min(paths, batch)) * dimension);
  const samples = kernels.allocate(paths * sampled);
  const lengths = [
    1 + momentCount(plan),
    1 + (coarse ? momentCount(coarse.plan) : 0),
    observables?.length ?? 1,
  ];
  const [statistics, ofCoarse, observed] = lengths.map((length) => allocate(length).fill(0));
  const failed: SdeSolution['failed'] = { paths: [], times: [] };

  for (let first = 0; first < paths; first += batch) {
    const count = Math.min(batch, paths - first);
    const firstPath = sde.firstPath + first;
    const job = {
      firstPath,
      increments: yield* incrementsOf(sde, first, count),
      final: final.subarray(keepFinal ? first * dimension : 0).subarray(0, count * dimension),
      samples: samples.subarray(first * sampled, (first + count) * sampled),
      failures: allocate(count),
      statistics,
    };
    const lost = (yield* stepBatch(sde, sde, job))
      ? []
      : failuresOf(sde, sde, job.failures, firstPath);
    for (const [path, time] of lost) {
      const i = path - firstPath;
      failed.paths.push(path);
      failed.times.push(time);
      job.final.fill(NaN, i * dimension, (i + 1) * dimension);
      job.samples.fill(NaN, i * sampled, (i + 1) * sampled);
    }
    const twin = coarse && {
      ...job,
      increments: job.increments && (yield* doubledIncrements(sde, job.increments)),
      final: allocate(count * dimension),
      samples: allocate(0),
      statistics: ofCoarse,
    };
    if (twin && !(yield* stepBatch(sde, coarse, twin)))
      failuresOf(sde, coarse, twin.failures, firstPath);
    if (observables)
      yield* observables.add({ firstPath, fine: job.final, coarse: twin?.final }, observed);
    onProgress?.((first + count) / paths);
  }
  return {
    final: keepFinal ? final : allocate(0),
    samples,
    statistics:
      (coarse ?? observables)
        ? joinArrays([statistics, ofCoarse.subarray(1), observed.subarray(1)])
        : statistics,
    failed,
  };
}

export function* runEnsemble(sde: Sde, onProgress?: Progress): Steps<SdeSolution> {
  return yield* summarise(sde, yield* simulatePaths(sde, onProgress));
}
