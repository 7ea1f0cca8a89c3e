import { forwardDifferences } from '../../numerics/differences';
import type { Problem } from '../definition';

/**
 * The polynomial through the first `count` samples of the series that starts at `first`, as its
 * forward differences on an even grid over the same span.
 */
export function evenStart(
  { grid, stride }: Problem,
  input: Float64Array,
  first: number,
  count: number,
): { step: number; forward: number[] } {
  const points = grid.points as Float64Array;
  const cells = Math.max(1, count - 1);
  const step = (points[cells] - points[0]) / cells;
  const nodes = Array.from({ length: count }, (_, i) => (points[i] - points[0]) / step);
  const newton = nodes.map((_, i) => input[first + i * stride]);
  for (let order = 1; order < count; order++) {
    for (let i = count - 1; i >= order; i--)
      newton[i] = (newton[i] - newton[i - 1]) / (nodes[i] - nodes[i - order]);
  }
  // Without f(a), whose rounding would swamp the differences.
  const values = Float64Array.from(nodes, (_, u) =>
    newton.reduceRight((sum, value, i) => sum * (u - nodes[i]) + (i > 0 ? value : 0), 0),
  );
  return { step, forward: forwardDifferences(values, 0, 1, count).with(0, newton[0]) };
}
