import type { Layout } from '../../core/layout';
import type { Steps } from '../../core/steps';
import { perform } from '../description';
import type { Kernels } from '../kernels';
import { cachedHartleyPlan } from './plan';

/** The Hartley transform of each series. */
export function* hartleyTransform(
  kernels: Kernels,
  { length, stride }: Layout,
  input: Float64Array,
): Steps<Float64Array> {
  const plan = yield* cachedHartleyPlan(length);
  const output = kernels.allocate(input.length);
  yield* perform(kernels.hartley, { plan, input, output, length, stride });
  return output;
}
