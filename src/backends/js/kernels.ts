import { allocate } from '../../core/memory';
import { runInSlices, runToEnd, type Steps } from '../../core/steps';
import type { HistoryJob, Kernels } from '../kernels';
import { directSum } from './direct';
import { fftSum } from './fft';
import { mittagLefflerSteps } from './mittag-leffler/kernel';
import { multipoleSum } from './multipole';
import { Series } from './series';

const SUMS = { direct: directSum, fft: fftSum, multipole: multipoleSum };

function* historySteps(job: HistoryJob): Steps<boolean> {
  const sum = SUMS[job.plan.header.algorithm];
  for (let block = 0; block < job.input.length; block += job.length * job.stride) {
    for (let first = block; first < block + job.stride; first++) {
      if (first > 0) yield;
      const series = new Series(job, first);
      yield* sum(series);
      if (!series.finite) return false;
    }
  }
  return true;
}

export const jsKernels: Kernels = {
  name: 'js',
  allocate,
  historySum: (job) => runToEnd(historySteps(job)),
  historySumAsync: (job, signal) => runInSlices(historySteps(job), signal),
  mittagLeffler: (job) => runToEnd(mittagLefflerSteps(job)),
  mittagLefflerAsync: (job, signal) => runInSlices(mittagLefflerSteps(job), signal),
};
