import { allFinite } from '../../core/arrays';
import type { Steps } from '../../core/steps';
import { factorise, substitute } from '../../numerics/lu';
import { JACOBIAN, RHS } from './job';
import { LinearSolver, type Parts } from './linear';
import { largest, WIDTH } from './tables';

/** For a few equations: one dense system, with the Jacobian at each node, so that it converges quadratically. */
export class CoupledSolver extends LinearSolver {
  private readonly size: number;
  private readonly count: number;
  /** [entries, WIDTH] and [rows, columns, WIDTH] */
  private readonly entries: Float64Array;
  private readonly jacobian: Float64Array;
  private readonly matrix: Float64Array;
  private readonly pivots: Int32Array;
  private readonly unknowns: Float64Array;
  private readonly plain: Float64Array;
  private readonly moved: Float64Array;
  private readonly nudged: Float64Array;

  constructor(parts: Parts) {
    super(parts);
    const { familyOf, tables, sparsity } = parts.job;
    const size = (this.size = familyOf.length);
    this.count = tables.count;
    this.entries = new Float64Array(sparsity.slots.length * WIDTH);
    this.jacobian = new Float64Array(size * size * WIDTH);
    this.matrix = new Float64Array((size * tables.count) ** 2);
    this.pivots = new Int32Array(size * tables.count);
    this.unknowns = new Float64Array(size * tables.count);
    [this.plain, this.moved, this.nudged] = [0, 1, 2].map(() => new Float64Array(size * WIDTH));
  }

  *differentiate(y: Float64Array, f: Float64Array): Steps<void> {
    const { size, entries, jacobian } = this;
    const { model, clock, job } = this.parts;
    if (model.has(JACOBIAN)) yield* model.evaluate(JACOBIAN, clock.times, y, this.count, entries);
    // Differences also stand in where the given Jacobian is not finite, as that of √y at 0.
    if (model.has(JACOBIAN) && allFinite(entries)) {
      const { starts, columns } = job.sparsity.pattern;
      jacobian.fill(0);
      for (let row = 0; row < size; row++) {
        for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
          for (let i = 0; i < WIDTH; i++)
            jacobian[(row * size + columns[entry]) * WIDTH + i] = entries[entry * WIDTH + i];
        }
      }
    } else yield* this.byDifferences(y, f);
    this.norm = 0;
    for (let row = 0; row < size; row++) {
      let sum = 0;
      for (let column = 0; column < size; column++)
        sum += largest(jacobian, (row * size + column) * WIDTH);
      this.norm = Math.max(this.norm, sum);
      this.diagonal[row] = Math.abs(jacobian[(row * size + row + 1) * WIDTH - 1]);
    }
  }

  factorise(): boolean {
    const { size, count, matrix, jacobian } = this;
    for (let row = 0, at = 0; row < size; row++) {
      for (let i = 0; i < count; i++) {
        for (let column = 0; column < size; column++) {
          const { weights } = this.parts.forms.of(column);
          const slope = jacobian[(row * size + column) * WIDTH + i];
          for (let j = 0; j < count; j++) matrix[at++] = -slope * weights[j * WIDTH + i];
        }
        matrix[at - size * count + row * count + i] += 1;
      }
    }
    return factorise(matrix, this.pivots);
  }

  solve(x: Float64Array): undefined {
    const { size, count, unknowns } = this;
    for (let row = 0; row < size; row++) {
      for (let i = 0; i < count; i++) unknowns[row * count + i] = x[row * WIDTH + i];
    }
    substitute(this.matrix, this.pivots, unknowns);
    for (let row = 0; row < size; row++) {
      for (let i = 0; i < WIDTH; i++)
        x[row * WIDTH + i] = unknowns[row * count + Math.min(i, count - 1)];
    }
  }

  private *byDifferences(y: Float64Array, f: Float64Array): Steps<void> {
    const { size, count, plain, moved, nudged, jacobian } = this;
    const { model, clock } = this.parts;
    const steps = this.nudges(y, f);
    plain.set(f);
    if (clock.interpolates) yield* model.evaluate(RHS, clock.times, y, count, plain);
    for (let column = 0; column < size; column++) {
      const step = steps[column];
      moved.set(y);
      for (let i = 0; i < WIDTH; i++) moved[column * WIDTH + i] += step;
      yield* model.evaluate(RHS, clock.times, moved, count, nudged);
      for (let row = 0; row < size; row++) {
        for (let i = 0, at = row * WIDTH; i < WIDTH; i++, at++)
          jacobian[(row * size + column) * WIDTH + i] = (nudged[at] - plain[at]) / step;
      }
    }
  }
}
