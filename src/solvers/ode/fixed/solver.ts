import { selectCpuKernels } from '../../../backends/select';
import type { Steps } from '../../../core/steps';
import type { Kernels } from '../../../kernels/kernels';
import type { Params } from '../../arguments';
import type { Progress } from '../../progress';
import { odeError, solutionOf } from '../outcome';
import type { Ode } from './ode';
import type { OdeSolution } from '../types';
import { refusal } from './instability';
import { judge } from './judge';
import { type KernelPlan, planKernel, runKernel } from './kernel-run';
import { Discretisation, march, meshFor } from './march';
import type { Mesh } from './memory';
import { withRisingTimes } from './times';
import type { Trace } from './trace';

/** The rows up to `last`, with that of an event moved to its time. */
function solutionUpTo(last: number, trace: Trace, mesh: Mesh): OdeSolution {
  const { times, values, stats, event } = trace;
  const solution = solutionOf(times, values, { ...stats, steps: last });
  if (event && last === stats.steps) {
    solution.t[last] = event.t;
    solution.y.data.set(event.y, last * event.y.length);
    solution.event = { index: event.index, t: event.t };
  }
  return withRisingTimes(solution, (n) => mesh.elapsed(n));
}

/** A solver for one mesh, for any number of runs in turn. */
export class MeshSolver {
  constructor(
    private readonly ode: Ode,
    private readonly mesh: Mesh,
    private readonly kernels: Kernels,
    private readonly stepping: KernelPlan | Discretisation,
  ) {}

  *solve(params: Params, onProgress?: Progress): Steps<OdeSolution> {
    const { ode, mesh, kernels, stepping } = this;
    const trace = yield* stepping instanceof Discretisation
      ? march(stepping, params, onProgress)
      : runKernel(stepping, params, onProgress);
    const { failure, stats, times } = trace;
    const verdict = yield* judge(trace, ode, params, mesh, kernels);
    if (verdict) {
      const { cause, row } = verdict;
      const time = failure && row > stats.steps ? failure.time : times[row];
      throw refusal(cause, ode.scheme, time, solutionUpTo(row - 1, trace, mesh));
    }
    const solution = solutionUpTo(stats.steps, trace, mesh);
    if (failure) throw odeError(failure.cause, failure.time, solution);
    return solution;
  }
}

export function* solverFor(ode: Ode, steps: number): Steps<MeshSolver> {
  const kernels = selectCpuKernels(ode.backend, 'ODEs');
  const mesh = meshFor(ode, steps, kernels);
  return new MeshSolver(
    ode,
    mesh,
    kernels,
    (yield* planKernel(ode, steps, kernels)) ?? new Discretisation(ode, mesh),
  );
}
