import { inPieces, type Steps } from '../../core/steps';
import type { KernelDescription } from '../description';
import { hostWork } from '../work';

/** result = left·right, of shapes [rows, depth] and [depth, columns]. Each may be stored transposed. */
export interface ProductJob {
  readonly left: Float64Array;
  readonly right: Float64Array;
  /** [columns], added to each row. */
  readonly bias: Float64Array | undefined;
  readonly result: Float64Array;
  readonly rows: number;
  readonly depth: number;
  readonly leftTransposed: boolean;
  readonly rightTransposed: boolean;
  /** Whether to add to what the result holds. */
  readonly accumulate: boolean;
}

/** Four columns at a time. The last group repeats its last column, and does not store it. */
function multiplyRows(job: ProductJob, begin: number, end: number): void {
  const { left, right, bias, result, rows, depth, accumulate } = job;
  const columns = result.length / rows;
  const [down, along] = job.leftTransposed ? [1, rows] : [depth, 1];
  const [deeper, across] = job.rightTransposed ? [1, depth] : [columns, 1];
  for (let row = begin; row < end; row++) {
    for (let column = 0; column < columns; column += 4) {
      const rest = columns - column;
      const second = rest > 1 ? across : 0;
      const third = rest > 2 ? 2 * across : 0;
      const fourth = rest > 3 ? 3 * across : 0;
      let s0 = 0;
      let s1 = 0;
      let s2 = 0;
      let s3 = 0;
      for (
        let k = 0, i = row * down, j = column * across;
        k < depth;
        k++, i += along, j += deeper
      ) {
        const value = left[i];
        s0 += value * right[j];
        s1 += value * right[j + second];
        s2 += value * right[j + third];
        s3 += value * right[j + fourth];
      }
      for (let c = 0, at = row * columns + column; c < 4 && c < rest; c++, at++) {
        const sum = c === 0 ? s0 : c === 1 ? s1 : c === 2 ? s2 : s3;
        result[at] = sum + (bias ? bias[column + c] : 0) + (accumulate ? result[at] : 0);
      }
    }
  }
}

function* multiply(job: ProductJob): Steps<boolean> {
  yield* inPieces(
    job.rows,
    multiplyRows.bind(undefined, job),
    Math.ceil(2 ** 18 / job.right.length),
  );
  return true;
}

/**
 * Always gives true. The result must lie apart from the other arrays. It needs no `undo`: it allocates
 * nothing, so a product that fails has written nothing.
 */
export const product: KernelDescription<ProductJob, boolean, 'product'> = {
  subject: 'matrix products',
  size: ({ result }) => result.length,
  work: ({ result, depth }) => hostWork('product', result.length * (depth + 2)),
  costs: {
    product: {
      js: { call: 200, unit: 0.8 },
      native: { call: 900, unit: 0.08 },
    },
  },
  js: { steps: multiply },
  native: {
    arguments: (job) => [
      job.left,
      job.right,
      job.bias,
      job.result,
      job.rows,
      job.depth,
      job.leftTransposed,
      job.rightTransposed,
      job.accumulate,
    ],
  },
};
