import type { Steps } from '../../core/steps';
import { normalPair } from '../../numerics/philox';
import { Interpreter } from '../bytecode/interpreter';
import { OnlineSum, type SumKernels } from '../resume-sum/online-sum';
import { type EnsembleJob, mergeStatistics, PATH_BLOCK, sampleCount } from './job';

/** What a job's program does, for `width` paths. Both arrays have a row for each quantity. */
export interface Coefficients {
  readonly inputs: Float64Array;
  /** `live` tells which paths count. */
  evaluate(outputs: Float64Array, live: Uint8Array): void;
}

type Job = Omit<EnsembleJob, 'program'>;

/** Steps one block of paths after another. */
class Block {
  private readonly sums: OnlineSum[];
  private readonly outputs: Float64Array;
  private readonly spareNormals: Float64Array;
  private readonly live: Uint8Array;
  private readonly statistics: Float64Array;
  private first = 0;

  constructor(
    private readonly job: Job,
    private readonly width: number,
    private readonly coefficients: Coefficients,
    kernels: SumKernels,
  ) {
    const { weights, noises } = job.plan;
    this.sums = weights.flatMap((plan) =>
      Array.from({ length: width }, () => new OnlineSum(plan, kernels)),
    );
    this.outputs = new Float64Array(weights.length * width);
    this.spareNormals = new Float64Array(noises * width);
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
    x0.forEach((value, i) =>
      this.coefficients.inputs.fill(value, (1 + i) * width, (2 + i) * width),
    );
    this.record(0);
    for (let n = 0; n < steps; n++) {
      this.step(n);
      this.record(n + 1);
      if (n % 16 === 15) yield;
    }
    yield;
  }

  private step(n: number): void {
    const { job, width, outputs, sums, live } = this;
    const { x0, start, step } = job.plan;
    const { inputs } = this.coefficients;
    inputs.fill(start + n * step, 0, width);
    this.loadIncrements(n);
    this.coefficients.evaluate(outputs, live);
    for (let i = 0; i < x0.length; i++) {
      for (let lane = 0; lane < width; lane++) {
        if (!live[lane]) continue;
        const drift = sums[2 * i * width + lane].push(outputs[i * width + lane]);
        const x =
          x0[i] +
          drift +
          sums[(2 * i + 1) * width + lane].push(outputs[(x0.length + i) * width + lane]);
        inputs[(1 + i) * width + lane] = x;
        if (Number.isFinite(x)) continue;
        live[lane] = 0;
        job.failures[this.first + lane] = n + 1;
      }
    }
  }

  private loadIncrements(n: number): void {
    const { width, first, spareNormals, live } = this;
    const {
      plan: { x0, noises, steps, seed },
      increments,
      firstPath,
    } = this.job;
    const { inputs } = this.coefficients;
    for (let j = 0, at = 0, row = (1 + x0.length) * width; j < noises; j++) {
      for (let lane = 0; lane < width; lane++, at++) {
        if (!live[lane]) continue;
        if (increments) inputs[row + at] = increments[((first + lane) * steps + n) * noises + j];
        else if (n % 2 === 1) inputs[row + at] = spareNormals[at];
        else
          ({ re: inputs[row + at], im: spareNormals[at] } = normalPair(
            seed,
            firstPath + first + lane,
            j,
            n / 2,
          ));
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
    const { inputs } = this.coefficients;
    const sampled = every > 0 && (n % every === 0 || n === steps);
    for (let i = 0; i < dimension; i++) {
      let [count, mean, squares] = [0, 0, 0];
      for (let lane = 0; lane < width; lane++) {
        if (!live[lane]) continue;
        const x = inputs[(1 + i) * width + lane];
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

/** Runs a job with any coefficients, and with the history sums on any kernels. */
export function* stepEnsemble(
  job: Job,
  coefficientsFor: (width: number) => Coefficients,
  kernels: SumKernels,
): Steps<boolean> {
  const width = Math.min(PATH_BLOCK, job.failures.length);
  const block = new Block(job, width, coefficientsFor(width), kernels);
  job.failures.fill(0);
  for (let first = 0; first < job.failures.length; first += width) yield* block.run(first);
  return job.failures.every((step) => step === 0);
}

export function interpreted({ program }: EnsembleJob): (width: number) => Coefficients {
  return (width) => {
    const interpreter = new Interpreter(program, width);
    return {
      inputs: interpreter.registers,
      evaluate(outputs): void {
        interpreter.run();
        interpreter.read(outputs);
      },
    };
  };
}
