import { type EnsembleHost, TERMS } from '../../kernels/ensemble/job';
import { copyReturned } from '../arguments';
import { type Coefficient, type Equation, resultsOf } from './equation';
import { newtonResults, nudgeFor } from './newton';

/** Calls a drift or a diffusion that is a function, for the paths of a block. */
export class Functions implements EnsembleHost {
  readonly counts: readonly [number, number];
  /** What a function has thrown while the native kernel ran. */
  readonly thrown: unknown[] = [];
  private readonly diffusions: number;
  private readonly x: Float64Array;
  private readonly returned: Float64Array;

  constructor(private readonly equation: Equation) {
    const { dimension, noises, matrix, drift, diffusion } = equation;
    this.diffusions = dimension * (matrix ? noises : 1);
    this.counts = [
      resultsOf(drift, dimension) + resultsOf(diffusion, this.diffusions),
      newtonResults(equation),
    ];
    this.x = new Float64Array(dimension);
    this.returned = new Float64Array(this.diffusions);
  }

  fill(
    program: number,
    rows: Float64Array,
    first: number,
    width: number,
    live: ArrayLike<number>,
  ): void {
    const { dimension, drift, diffusion } = this.equation;
    this.call('drift', drift, dimension, rows, first, width, live);
    if (program === TERMS)
      this.call(
        'diffusion',
        diffusion,
        this.diffusions,
        rows,
        first + resultsOf(drift, dimension),
        width,
        live,
      );
    else if (typeof drift === 'function') this.differentiate(rows, first, width, live);
  }

  onError(error: unknown): void {
    this.thrown.push(error);
  }

  private call(
    name: string,
    f: Coefficient,
    count: number,
    rows: Float64Array,
    first: number,
    width: number,
    live: ArrayLike<number>,
  ): void {
    if (typeof f !== 'function') return;
    const { x, returned } = this;
    const { params } = this.equation;
    for (let lane = 0; lane < width; lane++) {
      if (live[lane] === 0) continue;
      for (let i = 0; i < x.length; i++) x[i] = rows[(1 + i) * width + lane];
      copyReturned(name, f(rows[0], x, params), count, returned);
      for (let i = 0; i < count; i++) rows[(first + i) * width + lane] = returned[i];
    }
  }

  /** The drift is in place, and its slopes follow it. */
  private differentiate(
    rows: Float64Array,
    first: number,
    width: number,
    live: ArrayLike<number>,
  ): void {
    const { x, returned } = this;
    const { params, drift, dimension } = this.equation;
    for (let lane = 0; lane < width; lane++) {
      for (let j = 0; live[lane] !== 0 && typeof drift === 'function' && j < dimension; j++) {
        for (let i = 0; i < dimension; i++) x[i] = rows[(1 + i) * width + lane];
        const nudge = nudgeFor(Math.abs(x[j]));
        x[j] += nudge;
        copyReturned('drift', drift(rows[0], x, params), dimension, returned);
        for (let i = 0; i < dimension; i++)
          rows[(first + (1 + i) * dimension + j) * width + lane] =
            (returned[i] - rows[(first + i) * width + lane]) / nudge;
      }
    }
  }
}
