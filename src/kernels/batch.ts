import type { Steps } from '../core/steps';

/** The series along the middle axis of a row-major array of shape [any, length, stride]. */
export interface Batch {
  readonly input: Float64Array;
  /** As long as the input, and apart from it. */
  readonly output: Float64Array;
  readonly length: number;
  readonly stride: number;
}

export function batchArguments({ input, output, length, stride }: Batch): unknown[] {
  return [input, output, length, stride];
}

/** Runs `steps` on the series that starts at each index in turn, until one gives false. */
export function eachSeries<Job extends Batch>(
  steps: (job: Job, first: number) => Steps<boolean>,
): (job: Job) => Steps<boolean> {
  return function* (job): Steps<boolean> {
    for (let block = 0; block < job.input.length; block += job.length * job.stride) {
      for (let first = block; first < block + job.stride; first++) {
        if (first > 0) yield;
        if (!(yield* steps(job, first))) return false;
      }
    }
    return true;
  };
}
