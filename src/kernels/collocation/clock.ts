import type { Steps } from '../../core/steps';
import { sumError } from '../../numerics/double-double';
import { nextDown, nextUp } from '../../numerics/float';
import { type CollocationJob, type CollocationRun, RHS } from './job';
import type { Model } from './model';
import { WIDTH } from './tables';

/**
 * The time, as the last border and a double-double from there, so that steps may be far shorter than
 * the spacing of float64 at t. The right-hand side is asked only strictly between borders, so it takes
 * the proper side of a jump. Where the rounding of a node's time would matter, as after a late start, it
 * is interpolated between the two neighbouring times.
 */
export class Clock {
  base = 0;
  /** The next border. A time just past it may round to the same distance from the base. */
  end = 0;
  length = 0;
  since = 0;
  low = 0;
  interpolates = false;
  /** Of the nodes: the nearest float64, and one near that which lies inside the segment. */
  readonly rounded = new Float64Array(WIDTH);
  readonly times = new Float64Array(WIDTH);
  private readonly later = new Float64Array(WIDTH);
  private readonly shares = new Float64Array(WIDTH);
  private other: Float64Array | undefined;
  private earliest = 0;
  private latest = 0;

  constructor(
    private readonly job: CollocationJob,
    private readonly run: CollocationRun,
    private readonly model: Model,
  ) {}

  get now(): number {
    return this.base + this.since;
  }

  get left(): number {
    return this.length - this.since - this.low;
  }

  get spacing(): number {
    return Number.EPSILON * Math.abs(this.now);
  }

  until(t: number): number {
    return t - this.base - this.since - this.low;
  }

  startSegment(index: number): void {
    const { borders } = this.run;
    this.base = borders[index];
    this.end = borders[index + 1];
    this.length = this.end - this.base;
    this.since = this.low = 0;
    this.earliest = nextUp(this.base);
    this.latest = nextDown(borders[index + 1]);
  }

  advance(h: number): void {
    const sum = this.since + h;
    this.low += sumError(this.since, h, sum);
    this.since = sum + this.low;
    this.low -= this.since - sum;
  }

  placeNodes(h: number): void {
    const { times, later, earliest, latest } = this;
    const { nodes } = this.job.tables;
    // The solution changes on the scale of h, and so may the right-hand side.
    this.interpolates =
      this.job.readsTime &&
      this.spacing > Math.max(0.03 * this.run.tolerance, 16 * Number.EPSILON) * h;
    for (let i = 0; i < WIDTH; i++) {
      const offset = nodes[i] * h;
      this.rounded[i] = this.base + (this.since + (this.low + offset));
      times[i] = Math.min(Math.max(this.rounded[i], earliest), latest);
      if (!this.interpolates) continue;
      if (this.until(times[i]) > offset || times[i] === latest)
        times[i] = Math.max(nextDown(times[i]), earliest);
      later[i] = nextUp(times[i]);
      this.shares[i] = (offset - this.until(times[i])) / (later[i] - times[i]);
    }
  }

  *evaluate(y: Float64Array, f: Float64Array): Steps<void> {
    const { count } = this.job.tables;
    yield* this.model.evaluate(RHS, this.times, y, count, f);
    if (!this.interpolates) return;
    const other = (this.other ??= new Float64Array(f.length));
    yield* this.model.evaluate(RHS, this.later, y, count, other);
    for (let i = 0; i < f.length; i++) f[i] += (other[i] - f[i]) * this.shares[i % WIDTH];
  }
}
