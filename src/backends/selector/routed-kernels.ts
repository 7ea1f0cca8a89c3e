import { allocate } from '../../core/memory';
import type { ExplicitOdeJob } from '../explicit-ode-job';
import { HUGE_PAGE_LENGTH, type Kernel, type Kernels, type StreamJob } from '../kernels';
import { NATIVE } from './cost-model';
import type { Router } from './router';
import type { Work } from '../work';
import { ensembleWork, hartleyWork, hostWork, workOfPoints, workOfSum } from './job-sizes';

export type Route = Pick<Router, 'run' | 'runAsync' | 'devices'>;

function resume(kernels: Kernels, job: StreamJob): boolean {
  return kernels.resumeSum(job);
}

function restorer(array: Float64Array): () => void {
  const before = array.slice();
  return () => {
    array.set(before);
  };
}

/** Kernels that hand each job to the backend that the route picks. */
export function routedKernels(route: Route): Kernels {
  /** `undoFor` is for a kernel that adds to an array, which a second attempt needs as it was. */
  function routed<Job>(
    pick: (kernels: Kernels) => Kernel<Job>,
    workOf: (job: Job) => Work,
    undoFor?: (job: Job) => () => void,
  ): Kernel<Job> {
    const attempt = (kernels: Kernels, job: Job): boolean => pick(kernels).run(job);
    return {
      run: (job) => route.run(workOf(job), job, attempt, undoFor?.(job)),
      runAsync: (job, signal) =>
        route.runAsync(
          workOf(job),
          job,
          (kernels) => pick(kernels).runAsync(job, signal),
          undoFor?.(job),
        ),
    };
  }

  const native = (): Kernels | undefined => {
    const kernels = route.devices(NATIVE);
    return typeof kernels === 'string' ? undefined : kernels;
  };
  const explicitOde = routed<ExplicitOdeJob>(
    (kernels) => kernels.explicitOde as Kernel<ExplicitOdeJob>,
    ({ last, state }) => hostWork('ode', last + 1 - state[0]),
  );

  return {
    name: 'auto',
    allocate: (length) =>
      (length >= HUGE_PAGE_LENGTH ? native()?.allocate(length) : undefined) ?? allocate(length),
    historySum: routed((kernels) => kernels.historySum, workOfSum),
    resumeSum: (job) => route.run(hostWork('stream', job.length - job.begin), job, resume),
    exponentialSum: routed(
      (kernels) => kernels.exponentialSum,
      ({ plan, widths, impulses }) =>
        hostWork('exponentials', widths.length * plan.weights.length * plan.terms, impulses.length),
      (job) => restorer(job.sums),
    ),
    hartley: routed(
      (kernels) => kernels.hartley,
      ({ length, input }) => hartleyWork(length, input.length),
    ),
    // A product that fails has written nothing: it allocates nothing.
    product: routed(
      (kernels) => kernels.product,
      ({ result, depth }) => hostWork('product', result.length * (depth + 2)),
    ),
    map: routed(
      (kernels) => kernels.map,
      ({ input }) => hostWork('map', input.length),
    ),
    chebyshev: routed(
      (kernels) => kernels.chebyshev,
      ({ matrix: { starts, values }, coefficients, input }) =>
        hostWork(
          'chebyshev',
          coefficients.length *
            (values.length + 2 * starts.length) *
            (2 + input.length / starts.length),
        ),
    ),
    mittagLeffler: routed((kernels) => kernels.mittagLeffler, workOfPoints),
    ensemble: routed(
      (kernels) => kernels.ensemble,
      (job) =>
        ensembleWork(job, job.failures.length, job.samples.length + (job.increments?.length ?? 0)),
      ({ statistics }) =>
        statistics[0] > 0 ? restorer(statistics) : (): unknown => statistics.fill(0),
    ),
    get explicitOde(): Kernel<ExplicitOdeJob> | undefined {
      return native()?.explicitOde && explicitOde;
    },
  };
}
