import type { Steps } from '../../core/steps';
import { normalPair, normalQuad } from '../../numerics/philox';
import { Interpreter } from '../bytecode/interpreter';
import { OnlineSum, type SumKernels } from '../resume-sum/online-sum';
import { continueMultipoleSum } from '../history-sum/multipole';
import { ImplicitStep } from './implicit';
import { type EnsembleJob, isSingle, mergeStatistics, PATH_BLOCK, sampleCount, TERMS } from './job';

/** Steps one block of paths after another. */
class Block {
  private readonly sums: OnlineSum[];
  private readonly interpreter: Interpreter;
  private readonly implicit: ImplicitStep | undefined;
  /** The rows of the state among the registers, and their next values. */
  private readonly state: Float64Array;
  private readonly next: Float64Array;
  private readonly outputs: Float64Array;
  /** Those that one counter of the generator has given, for each noise and path. */
  private readonly normals: Float64Array;
  private readonly live: Uint8Array;
  private readonly statistics: Float64Array;
  private first = 0;

  constructor(
    private readonly job: EnsembleJob,
    private readonly width: number,
    kernels: SumKernels,
  ) {
    const { weights, noises, x0 } = job.plan;
    this.interpreter = new Interpreter(job.program, width);
    this.implicit = job.newton && new ImplicitStep(job.newton, job.host, width);
    this.state = this.interpreter.registers.subarray(width, (1 + x0.length) * width);
    this.next = new Float64Array(this.state.length);
    this.sums = weights.flatMap((plan) =>
      Array.from({ length: width }, () => new OnlineSum(plan, kernels)),
    );
    this.outputs = new Float64Array(3 * x0.length * width);
    this.normals = new Float64Array(4 * noises * width);
    this.live = new Uint8Array(width);
    this.statistics = new Float64Array(job.statistics.length);
  }

  /** A path that fails is in the statistics of its earlier steps, so the block is run again without it. */
  *run(first: number): Steps<void> {
    const { job, live, statistics } = this;
    this.first = first;
    live.fill(0).fill(1, 0, job.failures.length - first);
    const count = (): number => live.reduce((sum, each) => sum + each);
    do {
      statistics[0] = count();
      yield* this.march();
    } while (count() < statistics[0] && count() > 0);
    if (count() > 0) mergeStatistics(job.statistics, statistics);
  }

  private *march(): Steps<void> {
    const { x0, steps } = this.job.plan;
    const { width } = this;
    for (const sum of this.sums) sum.reset();
    x0.forEach((value, i) => this.state.fill(value, i * width, (i + 1) * width));
    this.record(0);
    for (let n = 0; n < steps; n++) {
      this.step(n);
      this.record(n + 1);
      if (n % 16 === 15) yield;
    }
    yield;
  }

  private step(n: number): void {
    const { job, width, outputs, sums, live, interpreter, state, next } = this;
    const {
      plan: { x0, start, step },
      host,
      program,
    } = job;
    interpreter.registers.fill(start + n * step, 0, width);
    this.loadIncrements(n);
    host?.fill(TERMS, interpreter.registers, program.inputs - host.counts[TERMS], width, live);
    interpreter.run();
    interpreter.read(outputs);
    for (let i = 0, at = 0; i < x0.length; i++) {
      for (let lane = 0; lane < width; lane++, at++) {
        if (!live[lane]) continue;
        const drift = sums[2 * i * width + lane].push(outputs[at]);
        const shock = sums[(2 * i + 1) * width + lane].push(outputs[state.length + at]);
        next[at] = x0[i] + drift + shock + outputs[2 * state.length + at];
      }
    }
    if (this.implicit) this.implicit.solve(start + (n + 1) * step, state, next, live);
    else state.set(next);
    for (let at = 0; at < state.length; at++) {
      if (Number.isFinite(state[at]) || !live[at % width]) continue;
      live[at % width] = 0;
      job.failures[this.first + (at % width)] = n + 1;
    }
  }

  private loadIncrements(n: number): void {
    const { width, first, normals, live } = this;
    const {
      plan: { x0, noises, steps, seed, antithetic, doubled },
      increments,
      firstPath,
    } = this.job;
    const inputs = this.interpreter.registers;
    const single = isSingle(this.job.plan);
    const fine = doubled ? 2 * n : n;
    const place = fine % (single ? 4 : 2);
    for (let j = 0, at = 0, row = (1 + x0.length) * width; j < noises; j++) {
      for (let lane = 0; lane < width; lane++, at++) {
        if (!live[lane]) continue;
        if (increments) inputs[row + at] = increments[((first + lane) * steps + n) * noises + j];
        else {
          const path = firstPath + first + lane;
          const stream = antithetic ? Math.floor(path / 2) : path;
          if (place === 0 && single) normalQuad(seed, stream, j, fine / 4, normals, 4 * at);
          else if (place === 0)
            ({ re: normals[4 * at], im: normals[4 * at + 1] } = normalPair(
              seed,
              stream,
              j,
              fine / 2,
            ));
          const own = normals[4 * at + place];
          const value = doubled ? (own + normals[4 * at + place + 1]) * Math.SQRT1_2 : own;
          inputs[row + at] = antithetic && path % 2 === 1 ? -value : value;
        }
      }
    }
  }

  private record(n: number): void {
    const { width, first, live, statistics } = this;
    const { plan, samples, final } = this.job;
    const {
      steps,
      every,
      x0: { length: dimension },
    } = plan;
    const sampled = every > 0 && (n % every === 0 || n === steps);
    for (let i = 0; i < dimension; i++) {
      let [count, mean, squares] = [0, 0, 0];
      for (let lane = 0; lane < width; lane++) {
        if (!live[lane]) continue;
        const x = this.state[i * width + lane];
        const deviation = x - mean;
        mean += deviation / ++count;
        squares += deviation * (x - mean);
        if (sampled)
          samples[((first + lane) * sampleCount(plan) + Math.ceil(n / every)) * dimension + i] = x;
        if (n === steps) final[(first + lane) * dimension + i] = x;
      }
      statistics[1 + 2 * (n * dimension + i)] = mean;
      statistics[2 + 2 * (n * dimension + i)] = squares;
    }
  }
}

const JS_SUMS = { resumeSum: { run: continueMultipoleSum } };

/** Runs a job in JS, with the history sums on any kernels. Only those of JS resume a sum in single precision. */
export function* stepEnsemble(job: EnsembleJob, kernels: SumKernels = JS_SUMS): Steps<boolean> {
  const width = Math.min(PATH_BLOCK, job.failures.length);
  const block = new Block(job, width, isSingle(job.plan) ? JS_SUMS : kernels);
  job.failures.fill(0);
  for (let first = 0; first < job.failures.length; first += width) yield* block.run(first);
  return job.failures.every((step) => step === 0);
}
