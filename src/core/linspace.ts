import { MAX_VALUES } from './limits';
import { allocate } from './memory';
import { readNumber, readWhole } from './options';

/**
 * `count` evenly spaced numbers, the first exactly `start` and the last exactly `end`.
 *
 * @example
 * linspace(0, 1, 5); // [0, 0.25, 0.5, 0.75, 1]
 */
export function linspace(start: number, end: number, count: number): Float64Array {
  const [first, last] = [readNumber('start', start), readNumber('end', end)];
  const points = allocate(readWhole('count', count, 0, MAX_VALUES));
  const scale = Number.isFinite(last - first) ? 1 : 2;
  const span = last / scale - first / scale;
  for (let i = 1; i < count - 1; i++)
    points[i] = scale * (first / scale + span * (i / (count - 1)));
  return points.fill(last, -1).fill(first, 0, 1);
}
