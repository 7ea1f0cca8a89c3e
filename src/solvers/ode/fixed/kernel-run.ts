import { cachedTable } from '../../../core/cache';
import { allocate } from '../../../core/memory';
import { inPieces, type Steps } from '../../../core/steps';
import { onlinePlan } from '../../../history/online/weights';
import type { LagFunction } from '../../../history/scheme';
import { stepFactor } from '../../../history/step-factor';
import { perform } from '../../../kernels/description';
import {
  DIRECT_STEPS_UP_TO,
  type ExplicitEquation,
  type ExplicitWeights,
  packExplicitOde,
  peaksIn,
} from '../../../kernels/explicit-ode/job';
import type { Kernels } from '../../../kernels/kernels';
import { meshTimes, type Params, type TimeSpan } from '../../arguments';
import type { Progress } from '../../progress';
import type { Ode } from './ode';
import { SCHEMES } from '../schemes/catalogue';
import type { ClosedRule } from './product-rules';
import type { KernelRules } from './scheme';
import type { Trace } from './trace';

/** Values in one kernel call: a millisecond or two between reports. */
const BATCH_SIZE = 2 ** 14;

/** Numbers for the rules, to name their tables in the cache. */
const ruleNumbers = new Map<ClosedRule, number>();

const NONE: LagFunction = () => 0;

function* plannedWeights(
  { predictor, corrector }: KernelRules,
  order: number,
  steps: number,
): Steps<ExplicitWeights> {
  const predicting = onlinePlan(predictor.history, order, steps);
  if (!corrector) return { predictor: predicting };
  const { weight, ofFirst = NONE } = corrector.closed(order);
  if (!ruleNumbers.has(corrector)) ruleNumbers.set(corrector, ruleNumbers.size);
  const key = `first weights ${ruleNumbers.get(corrector) ?? 0} ${order} ${steps}`;
  const first = yield* cachedTable(key, function* (): Steps<Float64Array> {
    const values = allocate(steps + 1);
    yield* inPieces(steps + 1, (begin, end) => {
      for (let n = begin; n < end; n++) values[n] = ofFirst(n);
    });
    return values;
  });
  const history = onlinePlan(corrector.history, order, steps);
  return { predictor: predicting, corrector: { history, latest: weight(0), first } };
}

/** A problem as the kernel takes it. */
export interface KernelPlan {
  readonly packed: ReturnType<typeof packExplicitOde>;
  readonly kernels: Kernels;
  readonly span: TimeSpan;
  readonly steps: number;
  readonly size: number;
  readonly names: readonly string[];
  readonly corrected: boolean;
}

/** Undefined unless the backend has a kernel for the whole of this problem. */
export function* planKernel(
  ode: Ode,
  steps: number,
  kernels: Kernels,
): Steps<KernelPlan | undefined> {
  const {
    model: {
      rhs: { program, names = [] },
      events,
    },
    span,
    equations,
  } = ode;
  const { kernel: rules, stiffGain } = SCHEMES[ode.scheme];
  const plain =
    ode.grading === 1 && events.length === 0 && equations.every(({ terms }) => terms.length === 0);
  if (!rules || !stiffGain || !program || !plain || !kernels.has('explicitOde')) return undefined;

  const byOrder = new Map<number, ExplicitWeights | undefined>();
  const all: ExplicitEquation[] = [];
  for (const { alpha, initial } of equations) {
    if (steps > DIRECT_STEPS_UP_TO && !byOrder.has(alpha))
      byOrder.set(alpha, yield* plannedWeights(rules, alpha, steps));
    const scale = stepFactor((span.end - span.start) / steps, alpha);
    all.push({
      alpha,
      initial,
      scale,
      gain: scale * stiffGain(alpha),
      weights: byOrder.get(alpha),
    });
  }
  const corrected = rules.corrector !== undefined;
  const packed = packExplicitOde(all, corrected, program, steps, span);
  return { packed, kernels, span, steps, size: all.length, names, corrected };
}

export function* runKernel(
  { packed, kernels, span, steps, size, names, corrected }: KernelPlan,
  params: Params,
  onProgress?: Progress,
): Steps<Trace> {
  const { stateLength, plan, program } = packed;
  const times = meshTimes(span, steps);
  const values = kernels.allocate(times.length * size);
  const state = new Float64Array(stateLength);
  const parameters = new Float64Array(names.length);
  for (let i = 0; i < names.length; i++) parameters[i] = params[names[i]];
  let finite = true;
  while (finite && state[0] <= steps) {
    const last = Math.min(steps, state[0] + Math.ceil(BATCH_SIZE / size));
    const job = { plan, program, parameters, last, values, state };
    finite = yield* perform(kernels.explicitOde, job);
    onProgress?.(last / steps);
  }
  const done = Math.max(0, state[0] - 1);
  const cause = state[0] === 0 ? 'start' : 'blowUp';
  return {
    times,
    values,
    stats: { steps: done, evaluations: 1 + done * (corrected ? 2 : 1), newtonIterations: 0 },
    failure: finite ? undefined : { cause, time: times[state[0]] },
    peaks: peaksIn(state, size),
  };
}
