import { forwardDifferences } from '../../numerics/differences';
import type { HistoryJob } from './job';
import type { HistoryPlan } from './plan';

/** The two ends of the sum for one series of a job: samples to source, and sums to results. */
export class Series {
  readonly plan: HistoryPlan;
  readonly length: number;
  /** Whether every result written so far is finite. */
  finite = true;
  /** The head of the source, then the coefficients of the terminal columns. */
  private readonly start: number[] = [];
  private readonly first: number;
  private readonly stride: number;

  constructor(
    private readonly job: HistoryJob,
    first: number,
  ) {
    this.first = job.backwards ? first + (job.length - 1) * job.stride : first;
    this.stride = job.backwards ? -job.stride : job.stride;
    this.plan = job.plan;
    this.length = job.length;
    const { packed, at, header } = job.plan;
    const used = header.startSamples;
    const forward = forwardDifferences(job.input, this.first, this.stride, used);
    for (let row = 0; row < header.headLength + header.terminalCount; row++) {
      let sum = 0;
      for (let i = 0; i < used; i++) sum += packed[at.start + row * used + i] * forward[i];
      this.start.push(sum);
    }
  }

  terminalCoefficient(column: number): number {
    return this.start[this.plan.header.headLength + column];
  }

  /** Writes the source for indices [begin, end) to `x`, with zeros outside the series. `x` needs SOURCE_MARGIN more values. */
  loadSource(begin: number, end: number, x: Float64Array): void {
    const known = Math.min(end, this.length);
    const headEnd = Math.min(known, this.plan.header.headLength);
    let n = begin;
    for (; n < headEnd; n++) x[n - begin] = n < 0 ? 0 : this.start[n];
    if (n < known) this.differentiate(n, known - n, x, n - begin);
    for (n = Math.max(n, known); n < end; n++) x[n - begin] = 0;
  }

  /** Adds the terminal columns to the sums for [begin, end), scales them and writes them out. */
  writeResults(begin: number, end: number, sums: Float64Array): void {
    const { packed, at, header, terminalLength } = this.plan;
    const { output, scale } = this.job;
    const { stride } = this;
    const count = Math.min(end, this.length) - begin;
    const tabled = Math.min(count, terminalLength - begin);
    for (let column = 0; column < header.terminalCount; column++) {
      const coefficient = this.terminalCoefficient(column);
      const terms = at.terminals + column * terminalLength + begin;
      for (let i = 0; i < tabled; i++) sums[i] += coefficient * packed[terms + i];
    }
    let faults = 0;
    for (let i = 0, to = this.first + begin * stride; i < count; i++, to += stride) {
      const value = sums[i] * scale;
      output[to] = value;
      faults += value * 0; // NaN unless the value is finite.
    }
    if (faults !== 0) this.finite = false;
  }

  /** x = ∇^m f + shift·∇^(m+1) f, by repeated subtraction, which is exact for close neighbours. */
  private differentiate(begin: number, count: number, x: Float64Array, to: number): void {
    const { differences, shift } = this.plan.header;
    const { input } = this.job;
    const { stride } = this;
    const end = to + count + differences + (shift === 0 ? 0 : 1);
    let from = this.first + (begin + to + count - end) * stride;
    for (let i = to; i < end; i++, from += stride) x[i] = input[from];
    for (let order = 1; order <= differences; order++) {
      for (let i = to; i < end - order; i++) x[i] = x[i + 1] - x[i];
    }
    if (shift === 0) return;
    for (let i = to; i < to + count; i++) x[i] = x[i + 1] + shift * (x[i + 1] - x[i]);
  }
}
