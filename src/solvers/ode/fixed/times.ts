import { meshTimes, type TimeSpan } from '../../arguments';
import type { OdeSolution } from '../types';

/*
 * A mesh can be finer than float64 at its times, as a graded one is next to a start other than 0. The
 * steps count their time from the start, and are none the worse. But of the rows that then share a
 * time, only the nearest to it is given out.
 */

/** Of each run of equal times, the row with the least offset from that time. Both ends are kept. */
function nearestRows(times: Float64Array, offset: (n: number) => number): number[] {
  const rows = [0];
  for (let n = 1; n < times.length; n++) {
    const kept = rows[rows.length - 1];
    if (times[n] > times[kept]) rows.push(n);
    else if (kept > 0 && (n === times.length - 1 || offset(n) <= offset(kept)))
      rows[rows.length - 1] = n;
  }
  return rows;
}

/** Rows below this many spacings of float64 from the start are moved. Later ones gain nothing by it. */
const MOVED_UP_TO = 2 ** 44;

/**
 * The times of a graded mesh as shares of the span. Those next to the start that will be given out are
 * moved onto float64's own, since a solution like t^α changes much within one spacing there.
 */
export function gradedShares(
  { start, end }: TimeSpan,
  steps: number,
  grading: number,
): Float64Array {
  const shares = meshTimes({ start: 0, end: 1 }, steps, grading);
  const span = end - start;
  const reach = (MOVED_UP_TO * Number.EPSILON * Math.abs(start)) / span;
  let count = 1;
  while (count < steps && shares[count] < reach) count++;
  const timeOf = (n: number): number => start + span * shares[n];
  const offset = (n: number): number => Math.abs(timeOf(n) - start - span * shares[n]);
  for (let n = 1; n < count;) {
    const t = timeOf(n);
    let nearest = n;
    for (; n < steps && timeOf(n) === t; n++) if (offset(n) < offset(nearest)) nearest = n;
    if (t > start && t < end) shares[nearest] = (t - start) / span;
  }
  return shares;
}

/** The solution with times that rise strictly. `elapsed` gives the exact time of a row since the start. */
export function withRisingTimes(
  solution: OdeSolution,
  elapsed: (n: number) => number,
): OdeSolution {
  const { t, y, event } = solution;
  const last = t.length - 1;
  let rising = true;
  for (let n = 0; n < last && rising; n++) rising = t[n + 1] > t[n];
  if (rising) return solution;

  // An event cannot take the row of the initial values.
  if (event && t[last] === t[0])
    t[last] = event.t += Number.EPSILON * Math.abs(t[0]) || Number.MIN_VALUE;
  const rows = nearestRows(t, (n) => Math.abs(t[n] - t[0] - elapsed(n)));
  const columns = y.shape[1];
  const data = new Float64Array(rows.length * columns);
  rows.forEach((n, row) => {
    for (let i = 0; i < columns; i++) data[row * columns + i] = y.data[n * columns + i];
  });
  const times = Float64Array.from(rows, (n) => t[n]);
  return { ...solution, t: times, y: { data, shape: [rows.length, columns] } };
}
