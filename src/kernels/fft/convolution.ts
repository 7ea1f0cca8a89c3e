import FFT from 'fft.js';

import { allocate } from '../../core/memory';
import type { Steps } from '../../core/steps';
import type { SpectralPlan } from './spectrum';

/** Whoever writes a strip of the input may use this many values past its end. */
export const SOURCE_MARGIN = 16;

/*
 * Products modulo z^M − i, as in native/kernels/vector/convolution.h. Weighting
 * term n by θ^n, where θ^M = i, makes that a cyclic convolution. Its transform is done as columns
 * and then rows of a matrix, so that each piece fits the cache and async calls can pause.
 */

/** Columns are moved this many at a time, to use whole cache lines. */
const PANEL = 4;

/** exp(2πi·k·step) for k < count, as re, im pairs. */
function turns(count: number, step: number): Float64Array {
  const table = new Float64Array(2 * count);
  for (let k = 0; k < count; k++) {
    table[2 * k] = Math.cos(2 * Math.PI * k * step);
    table[2 * k + 1] = Math.sin(2 * Math.PI * k * step);
  }
  return table;
}

/** z[i] *= re + i·im */
function rotate(z: Float64Array, i: number, re: number, im: number): void {
  const real = z[2 * i];
  z[2 * i] = real * re - z[2 * i + 1] * im;
  z[2 * i + 1] = real * im + z[2 * i + 1] * re;
}

/** The tables and buffers for one size. Nothing stays in the buffers across a yield. */
class Transform {
  readonly rows: number;
  readonly columns: number;
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly rowSpectrum: Float64Array;
  readonly rowFft: FFT;
  private readonly columnFft: FFT;
  private readonly panel: Float64Array[];
  private readonly panelResult: Float64Array[];
  /** θ^(k·columns) for k < 4·rows, and θ^k for k < columns. */
  private readonly coarse: Float64Array;
  private readonly fine: Float64Array;

  constructor(size: number) {
    this.rows = 1 << ((31 - Math.clz32(size)) >> 1);
    this.columns = size / this.rows;
    this.re = new Float64Array(this.columns + SOURCE_MARGIN);
    this.im = new Float64Array(this.columns);
    this.rowSpectrum = new Float64Array(2 * this.columns);
    this.rowFft = new FFT(this.columns);
    this.columnFft = new FFT(this.rows);
    this.panel = Array.from({ length: PANEL }, () => new Float64Array(2 * this.rows));
    this.panelResult = this.panel.map((column) => column.slice());
    this.coarse = turns(4 * this.rows, 1 / (4 * this.rows));
    this.fine = turns(this.columns, 1 / (4 * size));
  }

  /** Transforms a panel of columns in place, with the weights and twiddles on either side. */
  transformColumns(data: Float64Array, first: number, inverse: boolean): void {
    const { rows, columns, panel, panelResult } = this;
    for (let r = 0; r < rows; r++) {
      for (let c = 0, at = 2 * (r * columns + first); c < PANEL; c++, at += 2) {
        panel[c][2 * r] = data[at];
        panel[c][2 * r + 1] = data[at + 1];
      }
    }
    for (let c = 0; c < PANEL; c++) {
      if (inverse) {
        this.twiddle(panel[c], first + c, -1);
        this.columnFft.inverseTransform(panelResult[c], panel[c]);
        this.weigh(panelResult[c], -1);
      } else {
        this.weigh(panel[c], 1);
        this.columnFft.transform(panelResult[c], panel[c]);
        this.twiddle(panelResult[c], first + c, 1);
      }
    }
    for (let r = 0; r < rows; r++) {
      for (let c = 0, at = 2 * (r * columns + first); c < PANEL; c++, at += 2) {
        data[at] = panelResult[c][2 * r];
        data[at + 1] = panelResult[c][2 * r + 1];
      }
    }
  }

  /** Multiplies row r by θ^(±r·columns). */
  private weigh(column: Float64Array, sign: number): void {
    const { coarse } = this;
    for (let r = 0; r < this.rows; r++) rotate(column, r, coarse[2 * r], sign * coarse[2 * r + 1]);
  }

  /** Multiplies frequency k by θ^(±c(1 − 4k)): the rest of the weight, and the twiddle factor. */
  private twiddle(column: Float64Array, c: number, sign: number): void {
    const { rows, columns, coarse, fine } = this;
    const shift = 31 - Math.clz32(columns);
    for (let k = 0; k < rows; k++) {
      const power = (c * (1 - 4 * k)) & (4 * rows * columns - 1);
      const high = 2 * (power >> shift);
      const low = 2 * (power & (columns - 1));
      const re = coarse[high] * fine[low] - coarse[high + 1] * fine[low + 1];
      const im = coarse[high] * fine[low + 1] + coarse[high + 1] * fine[low];
      rotate(column, k, re, sign * im);
    }
  }
}

/** One for each power of two in use, of size √M each. */
const transforms = new Map<number, Transform>();

function transformFor(size: number): Transform {
  let transform = transforms.get(size);
  if (transform === undefined) transforms.set(size, (transform = new Transform(size)));
  return transform;
}

function* transformColumns(fft: Transform, data: Float64Array, inverse: boolean): Steps<void> {
  for (let column = 0; column < fft.columns; column += PANEL) {
    fft.transformColumns(data, column, inverse);
    yield;
  }
}

/** Reads or writes the terms [begin, end) of a polynomial. For reading, both arrays come cleared. */
export type Strip = (begin: number, end: number, re: Float64Array, im: Float64Array) => void;

/**
 * Transforms the values that `read` supplies. `finish` gets each row of the result, with the row's
 * spectrum in `fft.rowSpectrum`, and decides what the row holds in the end.
 */
function* forward(
  fft: Transform,
  read: Strip,
  finish: (row: Float64Array, offset: number) => void,
): Steps<Float64Array> {
  const { rows, columns, re, im } = fft;
  const data = allocate(2 * rows * columns);
  for (let begin = 0; begin < rows * columns; begin += columns) {
    read(begin, begin + columns, re.fill(0), im.fill(0));
    for (let c = 0; c < columns; c++) {
      data[2 * (begin + c)] = re[c];
      data[2 * (begin + c) + 1] = im[c];
    }
    yield;
  }
  yield* transformColumns(fft, data, false);
  for (let offset = 0; offset < data.length; offset += 2 * columns) {
    const row = data.subarray(offset, offset + 2 * columns);
    fft.rowFft.transform(fft.rowSpectrum, row);
    finish(row, offset);
    yield;
  }
  return data;
}

/** Multiplies what `read` supplies by the plan's weights, whose spectrum is kept in the plan. */
export function* convolve(
  plan: SpectralPlan,
  readWeights: Strip,
  read: Strip,
  write: Strip,
): Steps<void> {
  const fft = transformFor(plan.spectrumLength / 2);
  const { rows, columns, rowSpectrum, re, im } = fft;
  const spectrum =
    plan.spectrumFor('js') ??
    (yield* forward(fft, readWeights, (row) => {
      row.set(rowSpectrum);
    }));
  plan.spectrum = { layout: 'js', values: spectrum };
  const data = yield* forward(fft, read, (row, offset) => {
    for (let c = 0; c < columns; c++) {
      rotate(rowSpectrum, c, spectrum[offset + 2 * c], spectrum[offset + 2 * c + 1]);
    }
    fft.rowFft.inverseTransform(row, rowSpectrum);
  });
  yield* transformColumns(fft, data, true);
  for (let begin = 0; begin < rows * columns; begin += columns) {
    for (let c = 0; c < columns; c++) {
      re[c] = data[2 * (begin + c)];
      im[c] = data[2 * (begin + c) + 1];
    }
    write(begin, begin + columns, re, im);
    yield;
  }
}
