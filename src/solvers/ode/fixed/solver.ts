import { selectCpuKernels } from '../../../backends/select';
import { cachedTable } from '../../../core/cache';
import { allocate } from '../../../core/memory';
import { inPieces, type Steps } from '../../../core/steps';
import { onlinePlan } from '../../../history/online/weights';
import { stepFactor } from '../../../history/step-factor';
import { perform } from '../../../kernels/description';
import { type ExplicitEquation, packExplicitOde } from '../../../kernels/explicit-ode/job';
import type { Kernels } from '../../../kernels/kernels';
import { meshTimes, type Params } from '../../arguments';
import type { Progress } from '../../progress';
import { odeError, solutionOf } from '../outcome';
import type { Ode } from './ode';
import { SCHEMES } from '../schemes/catalogue';
import type { OdeSolution } from '../types';
import { Discretisation, march } from './march';
import type { ClosedRule } from './product-rules';

export type Solver = (params: Params, onProgress?: Progress) => Steps<OdeSolution>;

/** Values in one kernel call: a millisecond or two between reports. */
const BATCH_SIZE = 2 ** 14;

/** JS takes this many steps in the time that packing the problem for a kernel would take. */
const JS_STEPS_UP_TO = 64;

/** Numbers for the rules, to name their tables in the cache. */
const ruleNumbers = new Map<ClosedRule, number>();

function* correctorFor(
  rule: ClosedRule,
  order: number,
  steps: number,
): Steps<ExplicitEquation['corrector']> {
  const { weight, ofFirst = (): number => 0 } = rule.closed(order);
  if (!ruleNumbers.has(rule)) ruleNumbers.set(rule, ruleNumbers.size);
  const key = `first weights ${ruleNumbers.get(rule) ?? 0} ${order} ${steps}`;
  const first = yield* cachedTable(key, function* (): Steps<Float64Array> {
    const values = allocate(steps + 1);
    yield* inPieces(steps + 1, (begin, end) => {
      for (let n = begin; n < end; n++) values[n] = ofFirst(n);
    });
    return values;
  });
  return { plan: onlinePlan(rule.history, order, steps), latest: weight(0), first };
}

/** Undefined unless the backend has a kernel for the whole of this problem. */
function* kernelSolver(ode: Ode, steps: number, kernels: Kernels): Steps<Solver | undefined> {
  const {
    model: {
      rhs: { program, names = [] },
      events,
    },
    span,
    equations,
  } = ode;
  const rules = SCHEMES[ode.scheme].kernel;
  const plain =
    ode.grading === 1 && events.length === 0 && equations.every(({ terms }) => terms.length === 0);
  if (!rules || !program || !plain || !kernels.has('explicitOde')) return undefined;

  const byOrder = new Map<number, Omit<ExplicitEquation, 'initial'>>();
  for (const alpha of new Set(equations.map((equation) => equation.alpha))) {
    const corrector = rules.corrector && (yield* correctorFor(rules.corrector, alpha, steps));
    byOrder.set(alpha, {
      scale: stepFactor((span.end - span.start) / steps, alpha),
      predictor: onlinePlan(rules.predictor.history, alpha, steps),
      corrector,
    });
  }
  const all = equations.map(
    ({ alpha, initial }) => ({ ...byOrder.get(alpha), initial }) as ExplicitEquation,
  );
  const { stateLength, ...packed } = packExplicitOde(all, program, steps, span.start, span.end);

  return function* (params, onProgress): Steps<OdeSolution> {
    const times = meshTimes(span, steps);
    const [values, state] = [
      kernels.allocate(times.length * all.length),
      new Float64Array(stateLength),
    ];
    const parameters = Float64Array.from(names, (name) => params[name]);
    let finite = true;
    while (finite && state[0] <= steps) {
      const last = Math.min(steps, state[0] + Math.ceil(BATCH_SIZE / all.length));
      finite = yield* perform(kernels.explicitOde, { ...packed, parameters, last, values, state });
      onProgress?.(last / steps);
    }
    const done = Math.max(0, state[0] - 1);
    const solution = solutionOf(times, values, {
      steps: done,
      evaluations: 1 + done * (rules.corrector ? 2 : 1),
      newtonIterations: 0,
    });
    if (finite) return solution;
    throw odeError(state[0] === 0 ? 'start' : 'blowUp', times[state[0]], solution);
  };
}

/** A solver for this many steps, for any number of runs in turn. */
export function* solverFor(ode: Ode, steps: number): Steps<Solver> {
  const kernels = selectCpuKernels(ode.backend, 'ODEs');
  const brief = kernels.name === 'auto' && steps <= JS_STEPS_UP_TO;
  const whole = brief ? undefined : yield* kernelSolver(ode, steps, kernels);
  if (whole) return whole;
  const problem = new Discretisation(ode, steps, kernels);
  return (params, onProgress) => march(problem, params, onProgress);
}
