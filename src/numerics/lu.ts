import type { Steps } from '../core/steps';

/** Entries updated between pauses. */
const WORK_AT_ONCE = 2 ** 17;

function eliminateColumn(matrix: Float64Array, pivots: Int32Array, k: number): boolean {
  const size = pivots.length;
  let pivot = k;
  for (let i = k + 1; i < size; i++)
    if (Math.abs(matrix[i * size + k]) > Math.abs(matrix[pivot * size + k])) pivot = i;
  pivots[k] = pivot;
  for (let j = 0; pivot !== k && j < size; j++) {
    const value = matrix[k * size + j];
    matrix[k * size + j] = matrix[pivot * size + j];
    matrix[pivot * size + j] = value;
  }
  if (!Number.isFinite(1 / matrix[k * size + k] + matrix[k * size + k])) return false;
  for (let i = k + 1; i < size; i++) {
    const multiple = (matrix[i * size + k] /= matrix[k * size + k]);
    for (let j = k + 1; multiple !== 0 && j < size; j++)
      matrix[i * size + j] -= multiple * matrix[k * size + j];
  }
  return true;
}

/** Gaussian elimination with row pivoting, in place. False if the matrix is singular or not finite. */
export function factorise(matrix: Float64Array, pivots: Int32Array): boolean {
  for (let k = 0; k < pivots.length; k++) if (!eliminateColumn(matrix, pivots, k)) return false;
  return true;
}

export function* factoriseInSteps(matrix: Float64Array, pivots: Int32Array): Steps<boolean> {
  for (let k = 0, work = 0; k < pivots.length; k++) {
    if (!eliminateColumn(matrix, pivots, k)) return false;
    if ((work += (pivots.length - k) ** 2) < WORK_AT_ONCE) continue;
    work = 0;
    yield;
  }
  return true;
}

/** Replaces x by the solution of the factorised system. */
export function substitute(matrix: Float64Array, pivots: Int32Array, x: Float64Array): void {
  const size = pivots.length;
  for (let i = 0; i < size; i++) {
    let value = x[pivots[i]];
    x[pivots[i]] = x[i];
    for (let j = 0; j < i; j++) value -= matrix[i * size + j] * x[j];
    x[i] = value;
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let j = i + 1; j < size; j++) x[i] -= matrix[i * size + j] * x[j];
    x[i] /= matrix[i * size + i];
  }
}

/** In rows, as the matrix is. Undefined if that is singular. */
export function inverse(matrix: Float64Array, size: number): Float64Array | undefined {
  const [factors, pivots, column] = [matrix.slice(), new Int32Array(size), new Float64Array(size)];
  if (!factorise(factors, pivots)) return undefined;
  const result = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    substitute(factors, pivots, column.fill(0).fill(1, j, j + 1));
    for (let i = 0; i < size; i++) result[i * size + j] = column[i];
  }
  return result;
}
