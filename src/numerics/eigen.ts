import { add, type Complex, complex, multiply, polar, scale } from './complex';
import { factorise, substitute } from './lu';

/** A small complex matrix, which plane rotations bring to triangular form. */
class Schur {
  readonly re: Float64Array;
  readonly im: Float64Array;

  constructor(
    matrix: Float64Array,
    readonly size: number,
  ) {
    this.re = matrix.slice();
    this.im = new Float64Array(matrix.length);
  }

  at(row: number, column: number): Complex {
    return complex(this.re[row * this.size + column], this.im[row * this.size + column]);
  }

  /** The similarity on rows and columns k and k + 1 whose rotation of the rows takes (a, b) to (·, 0). */
  rotate(k: number, a: Complex, b: Complex): void {
    const { size } = this;
    const norm = Math.hypot(a.re, a.im, b.re, b.im);
    if (norm === 0) return;
    const [c, s] = [scale(a, 1 / norm), scale(b, 1 / norm)];
    this.mix(k * size, size, 1, c.re, -c.im, s.re, -s.im);
    this.mix(k, 1, size, c.re, c.im, s.re, s.im);
  }

  /** (x, y) ← (c·x + s·y, c̄·y − s̄·x), for two lines that lie `apart`. */
  private mix(
    first: number,
    apart: number,
    stride: number,
    cr: number,
    ci: number,
    sr: number,
    si: number,
  ): void {
    const { re, im } = this;
    for (let n = 0, i = first, j = first + apart; n < this.size; n++, i += stride, j += stride) {
      const xr = re[i];
      const xi = im[i];
      re[i] = cr * xr - ci * xi + sr * re[j] - si * im[j];
      im[i] = cr * xi + ci * xr + sr * im[j] + si * re[j];
      const yr = re[j];
      re[j] = cr * yr + ci * im[j] - sr * xr - si * xi;
      im[j] = cr * im[j] - ci * yr - sr * xi + si * xr;
    }
  }

  /** Wilkinson's: the eigenvalue of the two rows that end here that is nearer the last entry. */
  shift(last: number): Complex {
    const half = scale(add(this.at(last - 1, last - 1), scale(this.at(last, last), -1)), 0.5);
    const square = add(
      multiply(half, half),
      multiply(this.at(last - 1, last), this.at(last, last - 1)),
    );
    const root = polar(
      Math.sqrt(Math.hypot(square.re, square.im)),
      Math.atan2(square.im, square.re) / 2,
    );
    const sign = root.re * half.re + root.im * half.im > 0 ? -1 : 1;
    return add(this.at(last, last), add(half, scale(root, sign)));
  }
}

/** Of a small real matrix, by the shifted QR algorithm. Undefined if that does not converge. */
export function eigenvalues(matrix: Float64Array, size: number): Complex[] | undefined {
  const schur = new Schur(matrix, size);
  for (let column = 0; column < size - 2; column++) {
    for (let k = size - 2; k > column; k--)
      schur.rotate(k, schur.at(k, column), schur.at(k + 1, column));
  }
  const negligible = Number.EPSILON * Math.hypot(...matrix);
  const splits = (row: number): boolean => {
    const { re, im } = schur.at(row, row - 1);
    return Math.abs(re) + Math.abs(im) <= negligible;
  };
  for (let last = size - 1, sweeps = 0; last > 0;) {
    let first = last;
    while (first > 0 && !splits(first)) first--;
    if (first === last) {
      last--;
      continue;
    }
    if (++sweeps > 30 * size) return undefined;
    schur.rotate(
      first,
      add(schur.at(first, first), scale(schur.shift(last), -1)),
      schur.at(first + 1, first),
    );
    for (let k = first + 1; k < last; k++)
      schur.rotate(k, schur.at(k, k - 1), schur.at(k + 1, k - 1));
  }
  return Array.from({ length: size }, (_, i) => schur.at(i, i));
}

/** Its real parts and then its imaginary ones, by one step of inverse iteration. */
export function eigenvector(
  matrix: Float64Array,
  size: number,
  value: Complex,
): Float64Array | undefined {
  const width = 2 * size;
  const [shifted, pivots] = [new Float64Array(width * width), new Int32Array(width)];
  for (let i = 0; i < width; i++) {
    const [row, offset] = [i % size, i < size ? 0 : size];
    shifted.set(matrix.subarray(row * size, (row + 1) * size), i * width + offset);
    shifted[i * width + i] -= value.re;
    shifted[i * width + ((i + size) % width)] = i < size ? value.im : -value.im;
  }
  if (!factorise(shifted, pivots)) return undefined;
  const vector = new Float64Array(width).map((_, i) => Math.sin(1 + i * i));
  substitute(shifted, pivots, vector);
  const norm = Math.hypot(...vector);
  return vector.map((entry) => entry / norm);
}
