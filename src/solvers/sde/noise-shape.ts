import { isArrayLike } from '../../core/arrays';
import { failure, unexpected } from '../../core/errors';
import { MAX_EQUATIONS } from '../../core/limits';
import { readNumber, readWhole } from '../../core/options';
import { type Expression, parse } from '../../expressions/parse';
import { cholesky } from '../../numerics/cholesky';
import { readEach } from '../arguments';

/** How many noises there are, and whether the diffusion has a column for each or is diagonal. */
export interface NoiseShape {
  readonly noises: number;
  readonly matrix: boolean;
}

export function readNoiseShape(
  { diffusion, noises }: Record<string, unknown>,
  dimension: number,
): NoiseShape {
  const firstRow = isArrayLike(diffusion) && isArrayLike(diffusion[0]) ? diffusion[0] : undefined;
  if (noises === undefined && !firstRow) return { noises: dimension, matrix: false };
  return {
    noises: readWhole('noises', noises ?? firstRow?.length, 1, MAX_EQUATIONS),
    matrix: true,
  };
}

export function readCorrelation(given: unknown, size: number): number[][] | undefined {
  if (given === undefined) return undefined;
  if (!isArrayLike(given) || !isArrayLike(given[0]))
    throw unexpected('INVALID_TYPE', 'correlation', `${size} rows of numbers`, given);
  const matrix = readEach('correlation', given, size, (name, row) =>
    readEach(name, row, size, (each, value) => readNumber(each, value, -1 - 1e-12, 1 + 1e-12)),
  );
  cholesky(
    size,
    (i, j) => matrix[i][j],
    (i, j, definite) => {
      if (definite && Math.abs(matrix[i][j] - (i === j ? 1 : matrix[j][i])) <= 1e-12) return;
      throw failure(
        'INVALID_VALUE',
        `Expected a symmetric, positive semidefinite matrix with ones on its diagonal for correlation, but it fails at [${i}][${j}].`,
      );
    },
  );
  return matrix;
}

export function readDiffusion(
  given: unknown,
  dimension: number,
  { noises, matrix }: NoiseShape,
): Expression[] {
  if (!matrix || noises === 1) {
    return readEach('diffusion', given, dimension, (name, row) =>
      readEach(name, row, 1, parse),
    ).flat();
  }
  const rows = dimension === 1 && isArrayLike(given) && !isArrayLike(given[0]) ? [given] : given;
  return readEach('diffusion', rows, dimension, (name, row) => {
    if (isArrayLike(row)) return readEach(name, row, noises, parse);
    throw unexpected('INVALID_SHAPE', name, `a row of ${noises} expressions`, row);
  }).flat();
}
