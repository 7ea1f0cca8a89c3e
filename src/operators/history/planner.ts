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
let latest: (PlanRequest & { readonly plan: HistoryPlan }) | undefined;

function remember({ definition, alpha, algorithm }: PlanRequest, plan: HistoryPlan): void {
  latest = { definition, alpha, algorithm, plan };
}

function keyOf({ definition, alpha, algorithm }: PlanRequest, capacity: number): string {
  return `${definition.name} ${String(alpha)} ${algorithm} ${String(capacity)}`;
}

export function checkLength(algorithm: Algorithm, length: number): void {
  if (algorithm !== 'direct' && algorithm !== 'fft') return;
  const limit = algorithm === 'direct' ? MAX_DIRECT_LENGTH : MAX_FFT_LENGTH;
  if (length <= limit) return;
  throw failure(
    'TOO_LARGE',
    `Expected at most ${String(limit)} samples a series in f for algorithm "${algorithm}", ` +
      `received ${String(length)}. Use the algorithm "auto".`,
  );
}

export function cachedPlan(request: PlanRequest, length: number): HistoryPlan | undefined {
  const capacity = capacityFor(length);
  if (
    latest?.plan.header.capacity === capacity &&
    latest.alpha === request.alpha &&
    latest.definition === request.definition &&
    latest.algorithm === request.algorithm
  ) {
    return latest.plan;
  }
  const plan = plans.get(keyOf(request, capacity));
  if (plan !== undefined) remember(request, plan);
  return plan;
}

export function* newPlan(request: PlanRequest, length: number): Steps<HistoryPlan> {
  const capacity = capacityFor(length);
  const scheme = request.definition.discretise(request.alpha);
  // Never the FFT: its rounding error follows the largest sample, wherever in the series that is.
  const chosen =
    Math.min(capacity, scheme.taps ?? capacity) > DIRECT_UP_TO ? 'multipole' : 'direct';
  const algorithm = request.algorithm === 'auto' ? chosen : request.algorithm;
  const plan = yield* buildPlan(scheme, algorithm, capacity);
  if (plans.set(keyOf(request, capacity), plan)) remember(request, plan);
  return plan;
}
