import { unexpected } from '../../../core/errors';
import type { Evaluate } from '../model';

/** Watches functions of the solution for a change of sign. A zero at the start is no event. */
export class Events {
  private readonly signs: Float64Array;
  private readonly value = new Float64Array(1);

  constructor(
    private readonly functions: readonly Evaluate[],
    t: number,
    y: Float64Array,
  ) {
    this.signs = Float64Array.from(functions, (_, i) => this.signAt(i, t, y));
  }

  /** The first event in a step, on the straight line between its ends. It then moves `y` there. */
  find(
    from: number,
    before: Float64Array,
    to: number,
    y: Float64Array,
  ): { index: number; t: number } | undefined {
    let found: { index: number; t: number } | undefined;
    for (let index = 0; index < this.signs.length; index++) {
      const end = found?.t ?? to;
      const [old, sign] = [this.signs[index], this.signAt(index, end, y)];
      this.signs[index] = sign;
      if (old === 0 || sign === old) continue;
      const at = (share: number): Float64Array =>
        y.map((value, i) => before[i] + share * (value - before[i]));
      let [low, high] = [0, 1];
      for (let i = 0; i < 52; i++) {
        const middle = (low + high) / 2;
        if (this.signAt(index, from + middle * (end - from), at(middle)) === old) low = middle;
        else high = middle;
      }
      if (high < 1) y.set(at(high));
      if (high < 1 || !found) found = { index, t: high < 1 ? from + high * (end - from) : end };
    }
    return found;
  }

  private signAt(index: number, t: number, y: Float64Array): number {
    this.functions[index](t, y, this.value);
    if (!Number.isNaN(this.value[0])) return Math.sign(this.value[0]);
    throw unexpected('NON_FINITE', `events[${index}] at t = ${t}`, 'a number', NaN);
  }
}
