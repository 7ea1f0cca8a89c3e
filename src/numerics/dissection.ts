import type { Steps } from '../core/steps';

/** A square pattern in compressed rows: row i has the entries from starts[i] up to starts[i + 1]. */
export interface Pattern {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

/** Parts this small fill in little in any order. */
const SMALLEST_PART = 8;

/**
 * An order of elimination for a symmetric pattern, by George's nested dissection: the middle level of a
 * search from a far node cuts a part in two, and comes after both. Nodes with very many neighbours
 * would make all levels one, and come last.
 */
export function* nestedDissection({ starts, columns }: Pattern): Steps<Int32Array> {
  const size = starts.length - 1;
  const [order, queue, levels, marks] = [0, 1, 2, 3].map(() => new Int32Array(size));
  const crowd = Math.max(32, 10 * Math.sqrt(size));
  let [plain, mark, visited] = [0, 0, 0];
  for (let node = 0, crowded = size; node < size; node++)
    order[starts[node + 1] - starts[node] > crowd ? --crowded : plain++] = node;

  /** Queues from `at` on the nodes with the present mark that a root reaches, and gives them the next. */
  function search(root: number, at: number): number {
    let end = at;
    marks[(queue[end++] = root)] = mark + 1;
    levels[root] = 0;
    for (; at < end; at++) {
      const node = queue[at];
      for (let entry = starts[node]; entry < starts[node + 1]; entry++) {
        const other = columns[entry];
        if (marks[other] !== mark) continue;
        marks[(queue[end++] = other)] = mark + 1;
        levels[other] = levels[node] + 1;
      }
    }
    return end;
  }

  for (const parts = [0, plain]; parts.length > 0;) {
    const [begin, end] = parts.splice(-2);
    if (end - begin <= SMALLEST_PART) continue;
    if ((visited += end - begin) > 2 ** 14) {
      visited = 0;
      yield;
    }
    mark += 3;
    for (let at = begin; at < end; at++) marks[order[at]] = mark;
    let reached = search(order[begin], begin);
    if (reached < end) {
      parts.push(begin, reached);
      for (let at = begin; at < end; at++) {
        if (marks[order[at]] === mark) parts.push(reached, (reached = search(order[at], reached)));
      }
      order.set(queue.subarray(begin, end), begin);
      continue;
    }
    mark++;
    search(queue[end - 1], begin);
    const cut = Math.min(levels[queue[(begin + end) >> 1]], levels[queue[end - 1]] - 1);
    if (cut < 1) continue;
    let [low, high] = [begin, end];
    for (let at = begin; at < end; at++)
      order[levels[queue[at]] === cut ? --high : low++] = queue[at];
    parts.push(begin, low);
  }
  return order;
}
