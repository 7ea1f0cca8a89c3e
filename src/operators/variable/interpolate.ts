import { forEachRun } from '../../core/layout';
import { inPieces, type Steps } from '../../core/steps';
import type { Kind } from '../catalogue';
import type { Definition, Problem } from '../definition';
import { Method } from '../method';

/** Over a band of orders, the weights at all lags vary by at most e^6, which this many nodes resolve. */
const BAND_EXPONENT = 6;
const NODES = 20;

/** The orders at which to apply the operator, and their barycentric weights. */
interface Band {
  readonly low: number;
  readonly high: number;
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
}

/** Bands never span a whole order, where the schemes change. */
function* bandsOf(orders: Float64Array, logRange: number): Steps<Band[]> {
  const perUnit = Math.max(1, Math.ceil(logRange / BAND_EXPONENT));
  const found = new Map<number, { low: number; high: number; few: Set<number> }>();
  yield* inPieces(orders.length, (begin, end) => {
    for (const order of orders.subarray(begin, end)) {
      const key = Number.isInteger(order)
        ? -1 - order
        : Math.floor(order) * (perUnit + 1) + Math.floor((order % 1) * perUnit);
      const band = found.get(key) ?? { low: order, high: order, few: new Set() };
      found.set(key, band);
      band.low = Math.min(band.low, order);
      band.high = Math.max(band.high, order);
      if (band.few.size <= 4 * NODES) band.few.add(order);
    }
  });
  const angles = Array.from({ length: NODES }, (_, j) => (Math.PI * (j + 0.5)) / NODES);
  return [...found.values()].flatMap(({ low, high, few }): Band[] => {
    // Orders so close together that the nodes could not be told apart are few as well.
    if (few.size <= NODES || (few.size <= 4 * NODES && high - low < 1e-13))
      return [...few].map((order) => ({ low: order, high: order, nodes: [order], weights: [1] }));
    const nodes = angles.map((angle) => low + (high - low) * Math.sin(angle / 2) ** 2);
    const weights = nodes.map((node, j) =>
      nodes.reduce(
        (product, other, i) => (i === j ? product : (product * (high - low)) / (node - other)),
        1,
      ),
    );
    return [{ low, high, nodes, weights }];
  });
}

/** Lagrange's polynomial of node j. */
function basis({ low, high, nodes, weights }: Band, j: number, order: number): number {
  let product = weights[j];
  const inverse = 1 / (high - low);
  for (let i = 0; i < nodes.length; i++) if (i !== j) product *= (order - nodes[i]) * inverse;
  return product;
}

/** The sums at a few constant orders, interpolated to the order of each sample. */
export function* interpolate(
  definition: Definition,
  kind: Kind,
  orders: Float64Array,
  problem: Problem,
  input: Float64Array,
): Steps<Float64Array> {
  const {
    grid: { points, even, step },
    length,
  } = problem;
  let narrowest = step;
  for (let n = 1; points && !even && n < length; n++)
    narrowest = Math.min(narrowest, points[n] - points[n - 1]);
  const logStep = Math.log(narrowest) * (kind === 'integral' ? 1 : -1);
  const result = problem.kernels.allocate(input.length).fill(0);
  const factors = problem.kernels.allocate(length);
  for (const band of yield* bandsOf(orders, Math.log((length * step) / narrowest))) {
    for (const [j, alpha] of band.nodes.entries()) {
      const values = yield* new Method(definition, alpha, problem.options).apply(
        { ...problem, alpha },
        input,
      );
      yield* inPieces(length, (begin, end) => {
        for (let n = begin; n < end; n++) {
          const order = orders[n];
          factors[n] =
            order >= band.low && order <= band.high
              ? basis(band, j, order) * Math.exp((order - alpha) * logStep)
              : 0;
        }
      });
      yield* forEachRun(problem, input.length, (at, count, n, pace) => {
        for (let i = 0; i < count; i++) result[at + i] += factors[n + i * pace] * values[at + i];
      });
    }
  }
  return result;
}
