import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import type { KernelDescription } from '../description';
import { hostWork } from '../work';

/** A square matrix in compressed rows: row i has the entries from starts[i] up to starts[i + 1]. */
export interface SparseMatrix {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** output = Σ coefficients[k]·T_k(scale·matrix + shift)·input, for arrays of shape [size, any]. */
export interface ChebyshevJob {
  readonly matrix: SparseMatrix;
  readonly coefficients: Float64Array;
  readonly scale: number;
  readonly shift: number;
  readonly input: Float64Array;
  readonly output: Float64Array;
}

/** Clenshaw's recurrence b_k = c_k·x + 2·A·b_(k+1) − b_(k+2), whose last step has A for 2·A. */
function* clenshaw({
  matrix,
  coefficients,
  scale,
  shift,
  input,
  output,
}: ChebyshevJob): Steps<boolean> {
  const { starts, columns, values } = matrix;
  const size = starts.length - 1;
  const width = input.length / size;
  const terms = [output.fill(0), allocate(input.length).fill(0)];
  for (let k = coefficients.length - 1; k >= 0; k--) {
    const [to, from, factor] = [terms[k % 2], terms[1 - (k % 2)], k === 0 ? 1 : 2];
    const step = (begin: number, end: number): void => {
      for (let row = begin; row < end; row++) {
        const at = row * width;
        for (let c = at; c < at + width; c++)
          to[c] = coefficients[k] * input[c] + factor * shift * from[c] - to[c];
        for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
          const weight = factor * scale * values[entry];
          const other = columns[entry] * width;
          for (let c = 0; c < width; c++) to[at + c] += weight * from[other + c];
        }
      }
    };
    yield* inPieces(size, step, 1024);
    yield;
  }
  return true;
}

/** Always gives true. The output must lie apart from the other arrays. */
export const chebyshev: KernelDescription<ChebyshevJob, boolean, 'chebyshev'> = {
  subject: 'graphs',
  size: ({ input }) => input.length,
  work: ({ matrix: { starts, values }, coefficients, input }) =>
    hostWork(
      'chebyshev',
      coefficients.length *
        (values.length + 2 * starts.length) *
        (2 + input.length / starts.length),
    ),
  costs: {
    chebyshev: {
      js: { call: 2000, unit: 2 },
      native: { call: 2000, unit: 0.4 },
    },
  },
  js: { steps: clenshaw },
  native: {
    arguments: ({ matrix, coefficients, scale, shift, input, output }) => [
      matrix.starts,
      matrix.columns,
      matrix.values,
      coefficients,
      scale,
      shift,
      input,
      output,
    ],
  },
};
