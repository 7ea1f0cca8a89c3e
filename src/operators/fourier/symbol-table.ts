import { cachedTable } from '../../core/cache';
import { allocate } from '../../core/memory';
import { inPieces, type Steps } from '../../core/steps';
import { hartleyTransform } from '../../kernels/hartley/transform';
import type { Kernels } from '../../kernels/kernels';
import { reciprocalGamma } from '../../special/reciprocal-gamma';

/** One axis of a periodic box. */
export interface BoxAxis {
  readonly period: number;
  /** The samples in the period that hold data. With fewer than all, the rest are zeros for ever. */
  readonly length: number;
  /** Relative to that of the first axis. */
  readonly step: number;
}

/** The frequencies 0 … period/2 of each axis, in a row-major table. */
export function frequenciesOf({ period }: BoxAxis): number {
  return Math.floor(period / 2) + 1;
}

/** k² at each frequency, or the symbol of the second difference. */
function squares(axis: BoxAxis, differences: boolean): Float64Array {
  const table = allocate(frequenciesOf(axis));
  for (let j = 0; j < table.length; j++) {
    const half = (Math.PI * j) / axis.period;
    table[j] = ((2 * (differences ? Math.sin(half) : half)) / axis.step) ** 2;
  }
  return table;
}

/** Visits the rows of a table, each with its entries of the vectors before the last, folded. */
function forEachRow(
  vectors: readonly Float64Array[],
  fold: (a: number, b: number) => number,
  first: number,
  visit: (at: number, folded: number, last: Float64Array) => Steps<void>,
): Steps<void> {
  const last = vectors[vectors.length - 1];
  const rows = vectors
    .slice(0, -1)
    .reduce((all, vector) => all.flatMap((a) => Array.from(vector, (b) => fold(a, b))), [first]);
  return (function* (): Steps<void> {
    for (const [row, folded] of rows.entries()) {
      yield* visit(row * last.length, folded, last);
      if (row % 16 === 15) yield;
    }
  })();
}

function addOuterProduct(
  table: Float64Array,
  weight: number,
  vectors: readonly Float64Array[],
): Steps<void> {
  return forEachRow(
    vectors,
    (a, b) => a * b,
    weight,
    (at, factor, last) =>
      inPieces(Math.abs(factor) > 1e-20 * Math.abs(weight) ? last.length : 0, (begin, end) => {
        for (let j = begin; j < end; j++) table[at + j] += factor * last[j];
      }),
  );
}

/** Of the trapezoid rule in ln t. Its error is e^(−π²/step). */
const LOG_STEP = 0.33;

/**
 * Takes out of |k|^α what the periodic images of the data add. As (−Δ)^s = ∫ e^(tΔ)·t^(−1−s) dt / Γ(−s),
 * that is the difference between a heat kernel that is cut off at half the period and one that wraps
 * round. Both are products over the axes, and they differ only once heat has crossed the padding.
 */
function* removeImages(
  table: Float64Array,
  kernels: Kernels,
  box: readonly BoxAxis[],
  s: number,
): Steps<void> {
  const factor = LOG_STEP * reciprocalGamma(-s);
  const crossing = box.map(({ period, length, step }) => (((period - length) * step) / 13) ** 2);
  const end = 1e7 * Math.max(...box.map(({ period, step }) => (period * step) ** 2));
  const symbols = box.map((axis) => squares(axis, false));
  let t = Math.min(...crossing);
  for (; t < end; t *= Math.exp(LOG_STEP)) {
    const wrapped = symbols.map((symbol) => symbol.map((square) => Math.exp(-t * square)));
    const cutOff: Float64Array[] = [...wrapped];
    for (const [i, { period, step }] of box.entries()) {
      if (t < crossing[i]) continue;
      const heat = allocate(period).map(
        (_, n) =>
          (step * Math.exp(-((Math.min(n, period - n) * step) ** 2) / (4 * t))) /
          Math.sqrt(4 * Math.PI * t),
      );
      cutOff[i] = (yield* hartleyTransform(kernels, { length: period, stride: 1 }, heat)).subarray(
        0,
        wrapped[i].length,
      );
    }
    yield* addOuterProduct(table, factor * t ** -s, cutOff);
    yield* addOuterProduct(table, -factor * t ** -s, wrapped);
  }
  // From there on both kernels are flat, and the sums geometric.
  const kept = box.reduce(
    (product, { period, step }) => (product * period * step) / Math.sqrt(4 * Math.PI * t),
    1,
  );
  table[0] +=
    factor *
    t ** -s *
    (1 / Math.expm1(-s * LOG_STEP) - kept / Math.expm1(-(s + box.length / 2) * LOG_STEP));
}

/** |k|^α, or its form for differences. The mean of periodic data maps to 0, unless α is 0. */
export function* symbolTable(
  kernels: Kernels,
  box: readonly BoxAxis[],
  alpha: number,
  differences: boolean,
): Steps<Float64Array> {
  const key = `symbol ${alpha} ${String(differences)} ${JSON.stringify(box)} ${kernels.name}`;
  return yield* cachedTable(key, function* (): Steps<Float64Array> {
    const values = allocate(box.reduce((size, axis) => size * frequenciesOf(axis), 1));
    yield* forEachRow(
      box.map((axis) => squares(axis, differences)),
      (a, b) => a + b,
      0,
      (at, sum, last) =>
        inPieces(last.length, (begin, end) => {
          for (let j = begin; j < end; j++) values[at + j] = (sum + last[j]) ** (alpha / 2);
        }),
    );
    if (alpha < 0) values[0] = 0;
    if (box[0].length < box[0].period && alpha % 2 > 1e-300)
      yield* removeImages(values, kernels, box, alpha / 2);
    return values;
  });
}
