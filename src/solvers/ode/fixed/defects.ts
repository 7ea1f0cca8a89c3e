import { STIFF_SHARE } from '../../../kernels/explicit-ode/job';

/**
 * The stiff defects of an explicit run, as kernels/explicit-ode/job.ts defines them: for each equation
 * the largest, and then for each the step that had it.
 */
export class Defects {
  readonly peaks: Float64Array;
  private readonly y: Float64Array;
  private readonly f: Float64Array;

  constructor(count: number) {
    this.peaks = new Float64Array(2 * count);
    this.y = new Float64Array(count);
    this.f = new Float64Array(count);
  }

  /** Takes the point u whose slope stands for the newest cell. */
  use(y: Float64Array, f: Float64Array): void {
    for (let i = 0; i < y.length; i++) {
      this.y[i] = y[i];
      this.f[i] = f[i];
    }
  }

  /** Takes the result of step n. */
  record(n: number, y: Float64Array, f: Float64Array, gains: Float64Array): void {
    const { peaks } = this;
    for (let i = 0; i < y.length; i++) {
      const gap = y[i] - this.y[i];
      if (Math.abs(gap) > peaks[i] && (gains[i] * (this.f[i] - f[i])) / gap > STIFF_SHARE) {
        peaks[i] = Math.abs(gap);
        peaks[y.length + i] = n;
      }
    }
  }
}
