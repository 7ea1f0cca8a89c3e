import { type Evaluate, RECORD } from '../../../kernels/collocation/job';
import { nextUp } from '../../../numerics/float';
import type { Trajectory } from './trajectory';

/**
 * The event that has stopped a run. The kernel has seen a sign change between two nodes of the last step,
 * and bisection finds the first float64 with the new sign.
 */
export function findEvent(
  trajectory: Trajectory,
  nodes: Float64Array,
  events: Evaluate,
  count: number,
  start: number,
): { index: number; t: number } {
  const { record } = trajectory;
  const [step, node, seen] = [trajectory.steps - 1, record[RECORD.eventNode], record[RECORD.event]];
  const [y, values] = [new Float64Array(trajectory.size), new Float64Array(count)];
  const valuesAt = (t: number): Float64Array => {
    trajectory.write(step, t, y, 0);
    events(t, y, values);
    return values;
  };
  let low = trajectory.timeAt(step, node === 0 ? 0 : nodes[node - 1]);
  let high = Math.max(trajectory.timeAt(step, nodes[node]), nextUp(start));
  const before = valuesAt(low).slice();
  const changedAt = (t: number): number =>
    valuesAt(t).findIndex(
      (value, i) => before[i] !== 0 && Math.sign(value) !== Math.sign(before[i]),
    );
  let index = changedAt(high);
  // Rounding may put the change just outside.
  if (index < 0)
    return {
      index: seen,
      t: Math.abs(before[seen]) < Math.abs(values[seen]) && low > start ? low : high,
    };
  for (
    let middle = low + (high - low) / 2;
    middle > low && middle < high;
    middle = low + (high - low) / 2
  ) {
    const changed = changedAt(middle);
    if (changed < 0) low = middle;
    else [high, index] = [middle, changed];
  }
  return { index, t: high };
}
