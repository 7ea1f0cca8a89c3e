import type { HistoryJob } from '../history-sum/job';

/**
 * The next piece of a multipole sum. The input is the stream's first leaf, the two leaves before
 * the open one, and all from there on; or the whole stream, while that is no longer.
 */
export interface StreamJob extends HistoryJob {
  readonly stride: 1;
  /** Where the open leaf starts in the input, and its number in the stream. */
  readonly begin: number;
  readonly leaf: number;
  /** [levels, moments | locals, 2·nodes], at first zero. Each leaf that is complete updates it. */
  readonly tree: Float64Array;
}
