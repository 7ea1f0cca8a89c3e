import { stepFactor } from '../../../history/step-factor';
import { advanceDerivatives } from '../../../history/uneven/cells';
import { type Modes, modesFor } from '../../../history/uneven/modes';
import { writeResponses } from '../../../kernels/exponential-sum/modes';
import { INVERSE_FACTORIALS } from '../../../numerics/factorials';
import type { TimeSpan } from '../../arguments';
import type { Memory, Mesh } from './memory';
import type { CellShape } from './product-rules';
import { gradedShares } from './times';

/*
 * The integral of order j + ν, with j whole, is that of order ν of the source integrated j times,
 * which is a polynomial on each cell. kernels/exponential-sum/plan.ts describes the modes that carry it.
 */

/** What the memories of one order share: how the modes respond to the present cell. */
class Responses {
  readonly modes: Modes;
  readonly whole: number;
  readonly scale: number;
  /** [terms, modes] */
  readonly psi: Float64Array;
  /** What each coefficient of the cell adds to the integral. */
  readonly gains: Float64Array;
  width = 0;
  private n = 0;

  constructor(
    order: number,
    private readonly times: Float64Array,
    span: number,
  ) {
    this.whole = Math.floor(order);
    this.scale = stepFactor(span, order);
    this.modes = modesFor(order - this.whole, this.whole + 2, times[1]);
    this.psi = new Float64Array(this.modes.terms * this.modes.weights.length);
    this.gains = new Float64Array(this.modes.terms);
  }

  moveTo(n: number): void {
    if (n === this.n) return;
    this.n = n;
    const { modes, psi, gains } = this;
    const { terms, weights, tail, fastest } = modes;
    this.width = this.times[n] - this.times[n - 1];
    writeResponses(modes, this.width, psi);
    for (let d = 0; d < terms; d++) {
      let gain = 0;
      for (let r = Math.min(d, tail.length - 1); r >= 0; r--)
        gain = gain / (fastest * this.width) + tail[r] * INVERSE_FACTORIALS[d - r];
      for (let mode = 0, row = d * weights.length; mode < weights.length; mode++)
        gain += weights[mode] * psi[row + mode];
      gains[d] = gain;
    }
  }
}

class GradedMemory implements Memory {
  known = 0;
  weight = 0;
  private readonly states: Float64Array;
  /** Of the source integrated j times, at the last time: its value and its derivatives up to the source. */
  private readonly derivatives: Float64Array;
  /** The coefficients of the present cell, for a source that is 0 at its end; and what 1 there adds. */
  private readonly cell: Float64Array;
  private unit = 0;
  private readonly unknown: number;

  constructor(
    private readonly shape: CellShape,
    private readonly responses: Responses,
  ) {
    const { whole, modes } = responses;
    this.states = new Float64Array(modes.weights.length);
    this.derivatives = new Float64Array(whole + 1);
    this.cell = new Float64Array(modes.terms);
    this.unknown = shape === 'line' ? whole + 1 : whole;
  }

  start(value: number): void {
    this.states.fill(0);
    this.derivatives.fill(0)[this.responses.whole] = value;
  }

  prepare(n: number): void {
    const { responses, states, derivatives, cell, shape } = this;
    responses.moveTo(n);
    const {
      whole,
      width,
      psi,
      gains,
      scale,
      modes: { weights },
    } = responses;
    let power = 1;
    for (let d = 0; d < whole; d++, power *= width) cell[d] = derivatives[d] * power;
    cell[whole] = shape === 'right' ? 0 : derivatives[whole] * power;
    cell[whole + 1] = shape === 'line' ? -cell[whole] : 0;
    this.unit = shape === 'left' ? 0 : power;

    let sum = 0;
    for (let mode = 0; mode < states.length; mode++) {
      states[mode] -= psi[mode] * states[mode];
      sum += weights[mode] * states[mode];
    }
    for (let d = 0; d < cell.length; d++) sum += gains[d] * cell[d];
    this.known = scale * sum;
    this.weight = scale * gains[this.unknown] * this.unit;
  }

  record(value: number): void {
    const {
      states,
      derivatives,
      cell,
      shape,
      responses: { whole, width, psi },
    } = this;
    cell[this.unknown] += this.unit * value;
    for (let d = 0; d < cell.length; d++) {
      const coefficient = cell[d];
      if (coefficient === 0) continue;
      for (let mode = 0, row = d * states.length; mode < states.length; mode++)
        states[mode] += coefficient * psi[row + mode];
    }
    if (shape === 'right') derivatives[whole] = value;
    advanceDerivatives(derivatives, shape === 'line' ? value - derivatives[whole] : 0, width);
    derivatives[whole] = value;
  }
}

export function gradedMesh(tSpan: TimeSpan, steps: number, grading: number): Mesh {
  const span = tSpan.end - tSpan.start;
  const times = gradedShares(tSpan, steps, grading);
  const shared = new Map<number, Responses>();
  return {
    steps,
    elapsed: (n) => span * times[n],
    width: (n) => span * (times[n] - times[n - 1]),
    memory({ shape }, order): Memory {
      if (shape === undefined) throw new Error('This rule has weights for an even mesh only.');
      const responses = shared.get(order) ?? new Responses(order, times, span);
      shared.set(order, responses);
      return new GradedMemory(shape, responses);
    },
  };
}
