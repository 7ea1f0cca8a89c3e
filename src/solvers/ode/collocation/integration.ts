import { combine, SQUARE, type Tables, WIDTH } from '../../../kernels/collocation/tables';
import { reciprocalGamma } from '../../../special/reciprocal-gamma';

/** [k, node] */
const integrals = new Float64Array(SQUARE);

/**
 * From a polynomial's values at the nodes to those of its integral of order μ ≤ 1. For Legendre's
 * polynomials that is k!·θ^μ·P_k^(−μ,μ)(2θ − 1) / Γ(k + μ + 1), with Jacobi's.
 */
export function integrationMatrix(mu: number, { nodes, toLegendre, count }: Tables): Float64Array {
  const first = reciprocalGamma(1 + mu);
  for (let node = 0; node < WIDTH; node++) {
    const x = 2 * nodes[node] - 1;
    let factor = (integrals[node] = first * nodes[node] ** mu);
    for (let k = 1, lower = 1, value = x - mu; k < count; k++) {
      factor *= k / (k + mu);
      integrals[k * WIDTH + node] = factor * value;
      const next = ((2 * k + 1) * x * value - (((k - mu) * (k + mu)) / k) * lower) / (k + 1);
      lower = value;
      value = next;
    }
  }
  const matrix = new Float64Array(SQUARE);
  for (let j = 0; j < count; j++)
    combine(integrals, 0, WIDTH, toLegendre, j * WIDTH, count, matrix, j * WIDTH);
  return matrix;
}
