import { selectKernels } from '../../backends/select';
import type { SparseMatrix } from '../../kernels/chebyshev';
import { fresh } from '../autograd/pool';

/** L = I − D^−½·(A + I)·D^−½. Its eigenvalues lie in [0, 2), with one 0 for each connected component. */
export class Laplacian {
  readonly size: number;
  readonly components: number;
  /** I − L */
  private readonly matrix: SparseMatrix;
  /** The component of each node, and its entry in that component's unit null vector. */
  private readonly labels: Int32Array;
  private readonly kernel: Float64Array;

  /** Takes A + I for its own. */
  constructor(looped: SparseMatrix) {
    const { starts, columns, values } = (this.matrix = looped);
    const size = (this.size = starts.length - 1);
    const roots = new Float64Array(size).map((_, row) => {
      let degree = 0;
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) degree += values[entry];
      return Math.sqrt(degree);
    });
    for (let row = 0; row < size; row++)
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        values[entry] /= roots[row] * roots[columns[entry]];

    const [labels, queue] = [(this.labels = new Int32Array(size).fill(-1)), new Int32Array(size)];
    const volumes: number[] = [];
    for (let first = 0, head = 0, tail = 0; first < size; first++) {
      if (labels[first] >= 0) continue;
      let volume = 0;
      for (labels[(queue[tail++] = first)] = volumes.length; head < tail; head++) {
        const row = queue[head];
        volume += roots[row] ** 2;
        for (let entry = starts[row]; entry < starts[row + 1]; entry++)
          if (labels[columns[entry]] < 0) labels[(queue[tail++] = columns[entry])] = volumes.length;
      }
      volumes.push(volume);
    }
    this.components = volumes.length;
    this.kernel = roots.map((root, row) => root / Math.sqrt(volumes[labels[row]]));
  }

  /** Σ coefficients[k]·T_k·x, with the Chebyshev polynomials of L on [low, 2], and x of the shape [size, any]. */
  series(coefficients: Float64Array, low: number, x: Float64Array): Float64Array {
    const output = fresh(x.length);
    selectKernels(undefined).chebyshev.run({
      matrix: this.matrix,
      coefficients,
      scale: -2 / (2 - low),
      shift: -low / (2 - low),
      input: x,
      output,
    });
    return output;
  }

  /** Adds the part of x in the null space, times a factor, to an array that may be x. */
  addNullPart(factor: number, x: Float64Array, to: Float64Array): Float64Array {
    const { size, labels, kernel } = this;
    const width = x.length / size;
    const parts = new Float64Array(this.components * width);
    for (let row = 0, at = 0; row < size; row++)
      for (let c = labels[row] * width, end = c + width; c < end; c++)
        parts[c] += kernel[row] * x[at++];
    for (let row = 0, at = 0; row < size; row++)
      for (let c = labels[row] * width, end = c + width; c < end; c++)
        to[at++] += factor * kernel[row] * parts[c];
    return to;
  }
}
