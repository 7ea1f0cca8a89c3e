import { allocate } from '../../core/memory';
import type { Steps } from '../../core/steps';

/** Of each column of [rows, columns], with NaN left out, by linear interpolation between ranks. */
export function* quantilesOf(
  values: Float64Array,
  rows: number,
  probabilities: readonly number[],
): Steps<Float64Array> {
  const columns = values.length / rows;
  const result = allocate(probabilities.length * columns);
  const column = allocate(rows);
  for (let j = 0; j < columns; j++) {
    let count = 0;
    for (let at = j; at < values.length; at += columns)
      if (!Number.isNaN(values[at])) column[count++] = values[at];
    const sorted = column.subarray(0, count).sort();
    probabilities.forEach((probability, i) => {
      const rank = probability * (count - 1);
      const below = sorted[Math.floor(rank)];
      result[i * columns + j] = below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
    });
    yield;
  }
  return result;
}
