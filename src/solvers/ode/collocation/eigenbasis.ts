import { cachedAtOnce } from '../../../core/cache';
import { PAIRS } from '../../../kernels/collocation/split';
import { combine, SQUARE, type Tables, WIDTH } from '../../../kernels/collocation/tables';
import { eigenvalues, eigenvector } from '../../../numerics/eigen';
import { inverse } from '../../../numerics/lu';
import { integrationMatrix } from './integration';

/** The weights of an order up to 2, in rows. */
function weightsOf(order: number, tables: Tables): Float64Array {
  const { count } = tables;
  const columns = integrationMatrix(order > 1 ? order - 1 : order, tables);
  if (order > 1) {
    const [whole, inner] = [integrationMatrix(1, tables), columns.slice()];
    for (let j = 0; j < count; j++)
      combine(whole, 0, WIDTH, inner, j * WIDTH, count, columns, j * WIDTH);
  }
  return new Float64Array(count * count).map(
    (_, at) => columns[(at % count) * WIDTH + Math.floor(at / count)],
  );
}

/** Undefined unless all eigenvalues come in complex pairs. */
function basisOf(order: number, tables: Tables): Float64Array | undefined {
  const { count } = tables;
  const [weights, half] = [weightsOf(order, tables), count / 2];
  const values = eigenvalues(weights, count)?.filter(({ re, im }) => im > 1e-6 * Math.abs(re));
  if (values?.length !== half) return undefined;
  // The complex number c stands for the real vector Re(c·v).
  const vectors = new Float64Array(count * count);
  for (const [k, value] of values.entries()) {
    const vector = eigenvector(weights, count, value);
    if (!vector) return undefined;
    for (let i = 0; i < count; i++)
      [vectors[i * count + k], vectors[i * count + half + k]] = [vector[i], -vector[count + i]];
  }
  const inverted = inverse(vectors, count);
  if (!inverted) return undefined;
  const basis = new Float64Array(WIDTH + 2 * SQUARE);
  for (let k = 0; k < PAIRS; k++) {
    const { re, im } = values[k < half ? k : 0];
    [basis[k], basis[PAIRS + k]] = [
      Math.log(Math.hypot(re, im)) / order,
      Math.atan2(im, re) / order,
    ];
  }
  for (let j = 0; j < count; j++) {
    const place = j < half ? j : PAIRS + j - half;
    for (let i = 0; i < WIDTH; i++) {
      if (i < count) basis[WIDTH + i * WIDTH + place] = inverted[j * count + i];
      basis[WIDTH + SQUARE + place * WIDTH + i] = vectors[Math.min(i, count - 1) * count + j];
    }
  }
  return basis;
}

/** The `basis` that kernels/collocation/split.ts describes: for this order if it has one, and otherwise for order 1. */
export function eigenbasis(order: number, tables: Tables): Float64Array {
  return cachedAtOnce(`eigenbasis ${tables.count} ${order}`, () => {
    const basis = ((order <= 2 ? basisOf(order, tables) : undefined) ??
      basisOf(1, tables)) as Float64Array;
    return { basis, bytes: basis.byteLength };
  }).basis;
}
