import { type HistoryPlan, LEAF_SIZE } from '../history-sum/plan';
import type { StreamJob } from './job';

/** What it needs of a backend's kernels. */
export interface SumKernels {
  readonly resumeSum: { run(job: StreamJob): boolean };
}

/** The leaf before the open one, the open one, and zeros for all but the last of the next. */
const WINDOW = 3 * LEAF_SIZE - 1;

/** The plan's capacity for a sum of this many terms. Kernels need a few levels, and a leaf to spare. */
export function onlineReach(terms: number): number {
  return Math.max(terms + 2 * LEAF_SIZE, 64 * LEAF_SIZE);
}

/**
 * A history sum whose next term depends on its last result, as in a solver. When a leaf is complete,
 * the kernel gives what all terms so far add to the sums of the next. Only the terms of the open leaf
 * are added here. The plan must be a multipole one with plain weights.
 */
export class OnlineSum {
  private readonly job: Omit<StreamJob, 'leaf'> & { leaf: number };
  private filled = 0;

  constructor(
    plan: HistoryPlan,
    private readonly kernels: SumKernels,
  ) {
    const [input, output] = [new Float64Array(WINDOW), new Float64Array(WINDOW)];
    const tree = new Float64Array(plan.levels * 4 * plan.header.nodes);
    this.job = {
      plan,
      input,
      output,
      length: WINDOW,
      stride: 1,
      scale: 1,
      begin: LEAF_SIZE,
      leaf: 0,
      tree,
    };
  }

  reset(): void {
    const { job } = this;
    for (const array of [job.input, job.output, job.tree]) array.fill(0);
    job.leaf = this.filled = 0;
  }

  /** Takes x[n], and gives Σ w[n − j]·x[j] over j ≤ n. */
  push(x: number): number {
    const { job } = this;
    const { input, output } = job;
    const n = this.filled++;
    input[LEAF_SIZE + n] = x;
    if (n < LEAF_SIZE - 1) {
      const { packed, at } = job.plan;
      let sum = output[2 * LEAF_SIZE + n];
      for (let j = 0, k = at.weights + n; j <= n; j++, k--) sum += packed[k] * input[LEAF_SIZE + j];
      return sum;
    }
    this.kernels.resumeSum.run(job);
    job.leaf++;
    this.filled = 0;
    input.copyWithin(0, LEAF_SIZE, 2 * LEAF_SIZE);
    return output[2 * LEAF_SIZE - 1];
  }
}
