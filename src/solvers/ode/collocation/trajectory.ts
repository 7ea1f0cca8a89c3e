import { RECORD, STEP_HEADER, stepLength } from '../../../kernels/collocation/job';
import { WIDTH, writeDenseBasis } from '../../../kernels/collocation/tables';

/** A time is rounded, and may then lie a little outside its step. */
const REACH = 1.001;

const basis = new Float64Array(WIDTH);

/** The polynomials of the steps that a run has kept. */
export class Trajectory {
  readonly steps: number;
  private readonly stride: number;

  constructor(
    readonly record: Float64Array,
    readonly size: number,
  ) {
    this.stride = stepLength(size);
    this.steps = (record.length - RECORD.length) / this.stride;
  }

  /** The border before a step. */
  baseOf(step: number): number {
    return this.record[this.headerOf(step)];
  }

  /** The float64 nearest to this share of a step. */
  timeAt(step: number, share: number): number {
    const { record } = this;
    const at = this.headerOf(step);
    return record[at] + (record[at + 1] + (record[at + 2] + share * record[at + 3]));
  }

  widthOf(step: number): number {
    return this.record[this.headerOf(step) + 3];
  }

  /** The place in the record of y at a step's start. The coefficients follow. */
  valuesOf(step: number): number {
    return this.headerOf(step) + STEP_HEADER;
  }

  /** The first step that reaches a time, or else the last. */
  locate(t: number): number {
    let [low, high] = [0, this.steps - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.reaches(middle, t)) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  shareOf(step: number, t: number): number {
    const { record } = this;
    const at = this.headerOf(step);
    return (t - record[at] - record[at + 1] - record[at + 2]) / record[at + 3];
  }

  /** Writes y at a time of this step. */
  write(step: number, t: number, to: Float64Array, at: number): void {
    const { record, size } = this;
    writeDenseBasis(Math.min(Math.max(2 * this.shareOf(step, t) - 1, -1), REACH), basis);
    const left = this.valuesOf(step);
    for (let i = 0, first = left + size; i < size; i++, first += WIDTH) {
      let sum = 0;
      for (let k = 0; k < WIDTH; k++) sum += basis[k] * record[first + k];
      to[at + i] = record[left + i] + sum;
    }
  }

  /** Writes the rows for rising times. */
  writeAll(times: Float64Array, begin: number, end: number, to: Float64Array): void {
    for (let row = begin, step = this.locate(times[begin]); row < end; row++) {
      while (step < this.steps - 1 && !this.reaches(step, times[row])) step++;
      this.write(step, times[row], to, row * this.size);
    }
  }

  /** For any step but the last. A border is compared exactly, since y may leap within one float64 after it. */
  private reaches(step: number, t: number): boolean {
    const next = this.baseOf(step + 1);
    return next === this.baseOf(step) ? this.shareOf(step, t) <= 1 : t <= next;
  }

  private headerOf(step: number): number {
    return RECORD.length + step * this.stride;
  }
}
