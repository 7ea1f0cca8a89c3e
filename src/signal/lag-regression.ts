import * as dd from '../numerics/double-double';
import { failure } from '../core/errors';

/** A regressor: its value in row t is values[t − lag]. */
interface Column {
  readonly values: Float64Array;
  readonly lag: number;
}

function dot(a: Column, b: Column, from: number, to: number): dd.Wide {
  const [x, y] = [a.values, b.values];
  let [sum, lost] = [0, 0];
  for (let i = from - a.lag, j = from - b.lag, end = to - a.lag; i < end; i++, j++) {
    const term = x[i] * y[j];
    const next = sum + term;
    lost += dd.productError(x[i], y[j], term) + dd.sumError(sum, term, next);
    sum = next;
  }
  return dd.sum(sum, lost);
}

/**
 * The products of all pairs of columns. Those of two lags of one series differ from those a lag
 * earlier only in their first and last terms, so the time is linear in the lags, not quadratic.
 */
function gram(columns: readonly Column[], from: number, to: number): dd.Wide[][] {
  const products: dd.Wide[][] = [];
  for (const [i, a] of columns.entries()) {
    const follows = (k: number): boolean =>
      k > 0 &&
      columns[k - 1].values === columns[k].values &&
      columns[k - 1].lag === columns[k].lag - 1;
    products.push(
      columns.slice(0, i + 1).map((b, j) => {
        if (!follows(i) || !follows(j)) return dot(a, b, from, to);
        return dd.add(
          products[i - 1][j - 1],
          dd.subtract(dot(a, b, from, from + 1), dot(columns[i - 1], columns[j - 1], to - 1, to)),
        );
      }),
    );
  }
  return products;
}

/** What is left of a column, in squares, when it is a combination of the others but for rounding. */
const DEPENDENT = 1e-26;

/**
 * Regresses the last column on the first 1, 2, … of the others, over the rows [from, to). For each,
 * gives the sum of squared residuals and the t statistic of the column last added. The normal
 * equations square the condition number, so they are formed and solved in double-doubles.
 */
export function nestedFits(
  columns: readonly Column[],
  from: number,
  to: number,
): { squares: number; statistic: number }[] {
  const products = gram(columns, from, to);
  const sizes = products.map((row, i) => row[i].hi);
  const last = columns.length - 1;
  return columns.slice(0, last).map((_, k) => {
    const pivot = products[k][k];
    const explained = products[last][k].hi;
    for (let i = k + 1; i <= last; i++) {
      const multiple = dd.divide(products[i][k], pivot);
      for (let j = k + 1; j <= i; j++)
        products[i][j] = dd.subtract(products[i][j], dd.multiply(multiple, products[j][k]));
    }
    const squares = products[last][last].hi;
    const exact = to - from > k + 1 && !(squares > DEPENDENT * sizes[last]);
    if (exact || !(pivot.hi > DEPENDENT * sizes[k])) {
      throw failure(
        'OUT_OF_DOMAIN',
        'Expected some noise in series, but it is constant or follows a linear recurrence exactly.',
      );
    }
    return {
      squares,
      statistic: explained / Math.sqrt((pivot.hi * squares) / (to - from - k - 1)),
    };
  });
}
