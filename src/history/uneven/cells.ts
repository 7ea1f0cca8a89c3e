import { inPieces, type Steps } from '../../core/steps';
import { INVERSE_FACTORIALS } from '../../numerics/factorials';

/** One series on an uneven grid, and its polynomial on each cell as ExponentialJob holds them. */
export interface Cells {
  readonly sample: (n: number) => number;
  readonly widths: Float64Array;
  readonly terms: number;
  readonly coefficients: Float64Array;
}

/** Moves all but the last of a polynomial's derivatives across a cell, over which the last rises linearly. */
export function advanceDerivatives(derivatives: Float64Array, rise: number, width: number): void {
  const last = derivatives.length - 1;
  for (let d = 0; d < last; d++) {
    let change = rise * INVERSE_FACTORIALS[last + 1 - d];
    for (let i = last; i > d; i--)
      change = (change + derivatives[i] * INVERSE_FACTORIALS[i - d]) * width;
    derivatives[d] += change;
  }
}

/** The broken line through the samples, integrated a whole number of times. Gives the value at a. */
export function* integratedLine(
  { sample, widths, terms, coefficients }: Cells,
  times: number,
): Steps<number> {
  if (times === 0) {
    yield* inPieces(widths.length, (begin, end) => {
      for (let n = begin, left = sample(begin); n < end; n++) {
        const right = sample(n + 1);
        coefficients[2 * n] = left;
        coefficients[2 * n + 1] = right - left;
        left = right;
      }
    });
    return sample(0);
  }
  const derivatives = new Float64Array(times + 1);
  yield* inPieces(
    widths.length,
    (begin, end) => {
      for (let n = begin; n < end; n++) {
        const at = n * terms;
        const width = widths[n];
        derivatives[times] = sample(n);
        const rise = sample(n + 1) - derivatives[times];
        for (let d = 0, power = 1; d <= times; d++, power *= width) {
          coefficients[at + d] = derivatives[d] * power;
          if (d === times) coefficients[at + d + 1] = rise * power;
        }
        advanceDerivatives(derivatives, rise, width);
      }
    },
    2048,
  );
  return 0;
}

/**
 * As schemes/l1.ts: the m-th derivative, in the middle of each cell, of the polynomial through the
 * last m + 2 samples, or through the first. Gives that derivative at a.
 */
export function* derivativeOnCells(
  { sample, widths, coefficients }: Cells,
  m: number,
): Steps<number> {
  if (m === 1) {
    yield* inPieces(widths.length, (begin, end) => {
      for (let n = begin; n < end; n++) coefficients[n] = (sample(n + 1) - sample(n)) / widths[n];
    });
    return coefficients[0];
  }
  /** The divided differences that end at the latest sample. */
  const newton = new Float64Array(m + 2);
  newton[0] = sample(0);
  let spread = 0; // The sum of the distances from that sample to the m before it.
  const derivativeAt = (back: number): number =>
    (newton[m] + newton[m + 1] * (spread - (m + 1) * back)) / INVERSE_FACTORIALS[m];
  let atStart = 0;
  yield* inPieces(
    widths.length,
    (begin, end) => {
      for (let n = begin; n < end; n++) {
        let [value, distance] = [sample(n + 1), 0];
        spread = 0;
        for (let order = 1; order <= Math.min(m + 1, n + 1); order++) {
          spread += distance;
          distance += widths[n + 1 - order];
          const next = (value - newton[order - 1]) / distance;
          newton[order - 1] = value;
          value = next;
        }
        newton[Math.min(m + 1, n + 1)] = value;
        if (n > m) coefficients[n] = derivativeAt(widths[n] / 2);
        if (n !== m) continue;
        atStart = derivativeAt(distance);
        for (let cell = m, back = 0; cell >= 0; back += widths[cell--])
          coefficients[cell] = derivativeAt(back + widths[cell] / 2);
      }
    },
    2048,
  );
  return atStart;
}
