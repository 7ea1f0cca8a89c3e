import type { Batch } from '../batch';
import type { HartleyPlan } from './plan';

export interface HartleyJob extends Batch {
  readonly plan: HartleyPlan;
}
