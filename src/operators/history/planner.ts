import { capacityFor, type HistoryAlgorithm, type HistoryPlan } from '../../backends/history-plan';
import { ByteBoundedCache } from '../../core/cache';
import { failure } from '../../core/errors';
import { MAX_DIRECT_LENGTH, MAX_FFT_LENGTH, PLAN_CACHE_BYTES } from '../../core/limits';
import type { Steps } from '../../core/steps';
import type { Definition } from '../definition';
import { buildPlan } from './build-plan';

/** How a history sum is carried out. `auto` takes `direct` or `multipole`, by length. */
export type Algorithm = 'auto' | HistoryAlgorithm;

/** Up to this many terms a sample, the direct sum is the faster one. A power of two. */
const DIRECT_UP_TO = 128;

export interface PlanRequest {
  readonly definition: Definition;
  readonly alpha: number;
  readonly algorithm: Algorithm;
}

const plans = new ByteBoundedCache<HistoryPlan>(PLAN_CACHE_BYTES);

/** Building a key would be a tenth of a short call, and loops mostly repeat one request. */
let latest: (PlanRequest & { readonly reach: number; readonly plan: HistoryPlan }) | undefined;

function remember(
  { definition, alpha, algorithm }: PlanRequest,
  reach: number,
  plan: HistoryPlan,
): void {
  latest = { definition, alpha, algorithm, reach, plan };
}

function keyOf({ definition, alpha, algorithm }: PlanRequest, reach: number): string {
  return `${definition.name} ${alpha} ${algorithm} ${reach}`;
}

/**
 * The length rounded up, so that similar lengths share a plan. The FFT's error follows its largest
 * weight, used or not, and weights can grow like lag^9: it gets at most a sixteenth too many.
 */
function reachFor(algorithm: Algorithm, length: number): number {
  if (algorithm !== 'fft') return capacityFor(length);
  const unit = 1 << Math.max(0, 27 - Math.clz32(length));
  return Math.ceil(length / unit) * unit;
}

export function checkLength(algorithm: Algorithm, length: number): void {
  if (algorithm !== 'direct' && algorithm !== 'fft') return;
  const limit = algorithm === 'direct' ? MAX_DIRECT_LENGTH : MAX_FFT_LENGTH;
  if (length <= limit) return;
  throw failure(
    'TOO_LARGE',
    `Expected at most ${limit} samples a series in f for algorithm "${algorithm}", ` +
      `received ${length}. Use the algorithm "auto".`,
  );
}

export function cachedPlan(request: PlanRequest, length: number): HistoryPlan | undefined {
  const reach = reachFor(request.algorithm, length);
  if (
    latest?.reach === reach &&
    latest.alpha === request.alpha &&
    latest.definition === request.definition &&
    latest.algorithm === request.algorithm
  ) {
    return latest.plan;
  }
  const plan = plans.get(keyOf(request, reach));
  if (plan !== undefined) remember(request, reach, plan);
  return plan;
}

export function* newPlan(request: PlanRequest, length: number): Steps<HistoryPlan> {
  const reach = reachFor(request.algorithm, length);
  const scheme = request.definition.discretise(request.alpha);
  // Never the FFT: its rounding error follows the largest sample, wherever in the series that is.
  const chosen = Math.min(reach, scheme.taps ?? reach) > DIRECT_UP_TO ? 'multipole' : 'direct';
  const algorithm = request.algorithm === 'auto' ? chosen : request.algorithm;
  const plan = yield* buildPlan(scheme, algorithm, reach);
  if (plans.set(keyOf(request, reach), plan)) remember(request, reach, plan);
  return plan;
}
