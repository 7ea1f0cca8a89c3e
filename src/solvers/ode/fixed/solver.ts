import { selectCpuKernels } from '../../../backends/select';
import type { Steps } from '../../../core/steps';
import type { Params } from '../../arguments';
import type { Progress } from '../../progress';
import { odeError, solutionOf } from '../outcome';
import type { Ode } from './ode';
import type { OdeSolution } from '../types';
import { refusal } from './instability';
import { judge } from './judge';
import { kernelRunner } from './kernel-run';
import { Discretisation, march, meshFor } from './march';
import type { Mesh } from './memory';
import { withRisingTimes } from './times';
import type { Runner, Trace } from './trace';

export type Solver = (params: Params, onProgress?: Progress) => Steps<OdeSolution>;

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

/** A solver for this many steps, for any number of runs in turn. */
export function* solverFor(ode: Ode, steps: number): Steps<Solver> {
  const kernels = selectCpuKernels(ode.backend, 'ODEs');
  const mesh = meshFor(ode, steps, kernels);
  const marcher = (): Runner => {
    const problem = new Discretisation(ode, mesh);
    return (params, onProgress) => march(problem, params, onProgress);
  };
  const run = (yield* kernelRunner(ode, steps, kernels)) ?? marcher();

  return function* (params, onProgress): Steps<OdeSolution> {
    const trace = yield* run(params, onProgress);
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
  };
}
