import { allocate } from '../core/memory';
import { runInSlices, runToEnd } from '../core/steps';
import { type AnyKernel, eachKernel, type Kernels } from '../kernels/kernels';
import { KERNELS } from '../kernels/list';
import { refusing } from './missing-kernel';

export const jsKernels: Kernels = {
  name: 'js',
  has: (kernel) => KERNELS[kernel].js !== undefined,
  allocate,
  ...eachKernel(({ js, subject }): AnyKernel => {
    if (js === undefined) return refusing('js', subject);
    if ('atOnce' in js)
      return { run: js.atOnce, runAsync: (job) => Promise.resolve(job).then(js.atOnce) };
    return {
      run: (job) => runToEnd(js.steps(job)),
      runAsync: (job, signal) => runInSlices(js.steps(job), signal),
    };
  }),
};
