import { isFloat64Array } from 'node:util/types';

import type { HistoryPlan } from '../backends/history-plan';
import { forwardDifferences } from '../backends/js/series';
import type { HistoryJob, Kernels } from '../backends/kernels';
import { selectKernels } from '../backends/select';
import { checkFinite, copyValues, elementName, type NdArray } from '../core/arrays';
import { failure, throwIfAborted } from '../core/errors';
import { mayOverlap } from '../core/memory';
import { runInSlices, runToEnd } from '../core/steps';
import type { Definition } from './definition';
import { type Algorithm, cachedPlan, newPlan } from './history/planner';
import { type Operand, readOperand, sample } from './input';
import type { CallOptions } from './options';

const SMALLEST_NORMAL = 2 ** -1022;

/** One call of an operator, which goes one way: check the input, plan, select kernels, run. */
export class Call {
  readonly algorithm: Algorithm;
  private readonly operand: Operand;
  private readonly scale: number;
  private readonly out: Float64Array | undefined;
  private readonly kernels: Kernels;

  constructor(
    readonly definition: Definition,
    readonly alpha: number,
    f: unknown,
    x: unknown,
    private readonly options: Readonly<CallOptions>,
  ) {
    this.algorithm = options.algorithm;
    this.operand = readOperand(f, x, options);
    this.scale = stepFactor(this.operand.step, definition.kind === 'integral' ? alpha : -alpha);
    this.out = options.out && checkOut(options.out, this.operand);
    this.kernels = selectKernels(options.backend, 'historySum', this.operand.size);
  }

  run(): Float64Array | NdArray {
    const { operand, kernels, out } = this;
    const { source, length, size } = operand;
    let input: Float64Array;
    if ('f' in source) input = runToEnd(sample(source.f, source.grid, kernels.allocate(size)));
    else if (isFloat64Array(source.values)) input = source.values;
    else input = copyValues(source, kernels.allocate(size));
    const plan = cachedPlan(this, length) ?? runToEnd(newPlan(this, length));
    // In place, the samples must outlive an error, so the result is moved there only when whole.
    const output = out && !mayOverlap(out, input) ? out : kernels.allocate(size);
    const job = this.job(plan, input, output);
    return this.finish(job, kernels.historySum(job));
  }

  /** Works on a copy of the input, taken at once, and touches `out` only when it has succeeded. */
  async runAsync(): Promise<Float64Array | NdArray> {
    const { operand, kernels } = this;
    const { source, length, size } = operand;
    const { signal } = this.options;
    throwIfAborted(signal);
    const input = kernels.allocate(size);
    if ('f' in source) await runInSlices(sample(source.f, source.grid, input), signal);
    else copyValues(source, input);
    const plan = cachedPlan(this, length) ?? (await runInSlices(newPlan(this, length), signal));
    const job = this.job(plan, input, kernels.allocate(size));
    const finite = await kernels.historySumAsync(job, signal);
    throwIfAborted(signal);
    return this.finish(job, finite);
  }

  private job(plan: HistoryPlan, input: Float64Array, output: Float64Array): HistoryJob {
    const { length, stride } = this.operand;
    const needed = plan.header.startSamples;
    if (length >= needed) return { plan, input, output, length, stride, scale: this.scale };
    throw failure(
      'TOO_SHORT',
      `Expected at least ${needed} samples a series in f for a derivative of order ` +
        `${this.alpha}, received ${length}.`,
    );
  }

  private finish(job: HistoryJob, finite: boolean): Float64Array | NdArray {
    if (!finite) throw this.explainNonFinite(job);
    if (this.options.atTerminal === 'limit') this.writeTerminalLimits(job);
    const data = this.out ?? job.output;
    if (data !== job.output) checkOut(data, this.operand).set(job.output);
    return this.operand.many ? { data, shape: [...this.operand.shape] } : data;
  }

  /** Kernels check only their results, which costs no pass of its own. This finds the cause. */
  private explainNonFinite({ input, output }: HistoryJob): Error {
    const { shape } = this.operand;
    checkFinite({ name: 'f', shape }, input, 'Fill or remove gaps first.');
    const index = output.findIndex((value) => !Number.isFinite(value));
    const where = elementName({ name: 'f', shape }, index);
    return failure('OVERFLOW', `The result overflows float64 at ${where}. Rescale f or x.`);
  }

  private writeTerminalLimits({ plan, input, output, length, stride }: HistoryJob): void {
    if (plan.header.terminalCount === 0) return;
    const limit = this.definition.terminalLimit?.(this.alpha);
    for (let block = 0; limit && block < input.length; block += length * stride) {
      for (let first = block; first < block + stride; first++) {
        output[first] = limit(forwardDifferences(input, first, stride, plan.header.startSamples));
      }
    }
  }
}

/** A power costs a twentieth of a short call, and loops mostly repeat the same one. */
const latest = { step: 1, power: 0, factor: 1 };

function stepFactor(step: number, power: number): number {
  if (step === latest.step && power === latest.power) return latest.factor;
  const factor = step ** power;
  if (factor >= SMALLEST_NORMAL && factor < Infinity) {
    Object.assign(latest, { step, power, factor });
    return factor;
  }
  throw failure(
    'OVERFLOW',
    `The step of x, ${step}, to the power ${power} is outside the range of ` +
      'float64. Rescale the grid.',
  );
}

function checkOut(out: Float64Array | NdArray, { shape, size }: Operand): Float64Array {
  const flat = isFloat64Array(out);
  const data = flat ? out : out.data;
  if (data.length === size && (flat || String(out.shape) === String(shape))) return data;
  const received = flat || data.length !== size ? [data.length] : out.shape;
  throw failure(
    'INVALID_SHAPE',
    `Expected the shape of f, [${String(shape)}], for options.out, received [${String(received)}].`,
  );
}
