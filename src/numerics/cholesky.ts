/**
 * The rows of the lower triangular L with L·Lᵀ a correlation matrix, which may be singular. `check` is told
 * of each entry whether the matrix is still positive semidefinite.
 */
export function cholesky(
  size: number,
  entry: (i: number, j: number) => number,
  check?: (i: number, j: number, definite: boolean) => void,
): number[][] {
  const lower: number[][] = [];
  for (let i = 0; i < size; i++) {
    lower.push([]);
    for (let j = 0; j <= i; j++) {
      const rest = lower[i].reduce((sum, value, k) => sum - value * lower[j][k], entry(i, j));
      const pivot = j < i ? lower[j][j] : Math.sqrt(rest > 1e-14 ? rest : 0);
      check?.(i, j, j < i ? pivot > 0 || Math.abs(rest) < 1e-7 : rest > -1e-12);
      lower[i].push(j < i ? pivot && rest / pivot : pivot);
    }
  }
  return lower;
}
