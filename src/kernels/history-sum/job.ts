import type { Batch } from '../batch';
import type { HistoryPlan } from './plan';

export interface HistoryJob extends Batch {
  readonly plan: HistoryPlan;
  readonly scale: number;
  /** Whether each series, and its result, runs from its last element to its first. */
  readonly backwards?: boolean;
}
