import { inPieces, type Steps } from './steps';

/** Series along the middle axis of a row-major array of shape [any, length, stride]. */
export interface Layout {
  readonly length: number;
  readonly stride: number;
}

export function layoutOf(shape: readonly number[], axis: number): Layout {
  let stride = 1;
  for (let later = axis + 1; later < shape.length; later++) stride *= shape[later];
  return { length: shape[axis], stride };
}

/** Where series number `index` starts. */
export function startOf({ length, stride }: Layout, index: number): number {
  return Math.floor(index / stride) * length * stride + (index % stride);
}

/**
 * Visits every element in the order of memory, in runs. Element `at` + i, for i < count, is sample
 * n + i·pace of its series: the pace is 1 within a contiguous series, and otherwise 0.
 */
export function forEachRun(
  { length, stride }: Layout,
  size: number,
  visit: (at: number, count: number, n: number, pace: number) => void,
): Steps<void> {
  const run = stride === 1 ? length : stride;
  return inPieces(size, (begin, end) => {
    for (let at = begin; at < end;) {
      const count = Math.min(run - (at % run), end - at);
      visit(at, count, Math.floor(at / stride) % length, stride === 1 ? 1 : 0);
      at += count;
    }
  });
}

/** Writes each series backwards. */
export function* mirror(layout: Layout, from: Float64Array, to: Float64Array): Steps<Float64Array> {
  yield* forEachRun(layout, from.length, (at, count, n, pace) => {
    const source = at + (layout.length - 1 - 2 * n) * layout.stride;
    for (let i = 0, step = 1 - 2 * pace; i < count; i++) to[at + i] = from[source + i * step];
  });
  return to;
}

/** to = a·to + b·other */
export function* combine(
  a: number,
  to: Float64Array,
  b: number,
  other: Float64Array,
): Steps<Float64Array> {
  yield* inPieces(to.length, (begin, end) => {
    for (let i = begin; i < end; i++) to[i] = a * to[i] + b * other[i];
  });
  return to;
}

/** Copies `count` samples of each series, from sample `first` of one array to sample `at` of another. */
export function copySamples(
  stride: number,
  count: number,
  from: Float64Array,
  fromLength: number,
  first: number,
  to: Float64Array,
  toLength: number,
  at: number,
): Steps<void> {
  const run = count * stride;
  const blocks = fromLength === 0 ? 0 : from.length / (fromLength * stride);
  const copy = (begin: number, end: number): void => {
    for (let block = begin; block < end; block++) {
      const start = (block * fromLength + first) * stride;
      to.set(from.subarray(start, start + run), (block * toLength + at) * stride);
    }
  };
  return inPieces(blocks, copy, Math.ceil(2 ** 16 / (run + 64)));
}
