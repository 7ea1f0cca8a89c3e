import { unexpected } from '../../core/errors';
import { readObject } from '../../core/options';
import { inPieces, type Steps } from '../../core/steps';
import { parse } from '../../expressions/parse';
import { Interpreter } from '../../kernels/bytecode/interpreter';
import type { Program } from '../../kernels/bytecode/program';
import { mergeStatistics, PATH_BLOCK } from '../../kernels/ensemble/job';
import { copyReturned } from '../arguments';
import { Draft, type Names } from './equation';
import type { Estimate, SdeFunction } from './types';

const MAX_OBSERVABLES = 4096;

/** The last states of some paths, as [paths, components]. */
export interface Finals {
  readonly firstPath: number;
  readonly fine: Float64Array;
  /** Those of the coupled run with half the steps. */
  readonly coarse?: Float64Array;
}

/**
 * Functions of the last state, and their statistics: the number of paths, and then a mean and a sum of squared
 * deviations for each, and for each one's change in the coarse run. Both paths of an antithetic pair count
 * with its mean.
 */
export class Observables {
  /** Of the statistics. */
  readonly length: number;
  private readonly labels: string[];
  private readonly formulas: unknown[];
  private readonly program: Program;

  constructor(
    given: unknown,
    private readonly names: Names,
    private readonly end: number,
    private readonly antithetic: boolean,
    private readonly coupled: boolean,
  ) {
    const record = readObject('observables', given, 'an object of expressions or functions');
    [this.labels, this.formulas] = [Object.keys(record), Object.values(record)];
    if (this.labels.length > MAX_OBSERVABLES)
      throw unexpected(
        'TOO_LARGE',
        'observables',
        `at most ${MAX_OBSERVABLES}`,
        this.labels.length,
      );
    const draft = new Draft(names, 0, 0);
    const expressions = this.formulas.map((each, i) =>
      parse(`observables.${this.labels[i]}`, typeof each === 'function' ? 0 : each),
    );
    this.program = draft.builder.build(draft.valuesOf(expressions, expressions.length));
    this.length = 1 + 2 * this.labels.length * (coupled ? 2 : 1);
  }

  /** Merges these paths into the statistics, in blocks as the kernels do. A path whose state is NaN is left out. */
  *add({ firstPath, fine, coarse }: Finals, statistics: Float64Array): Steps<void> {
    const { dimension } = this.names;
    const interpreter = new Interpreter(this.program, PATH_BLOCK);
    const count = this.labels.length * PATH_BLOCK;
    const [values, block] = [new Float64Array(2 * count), new Float64Array(this.length)];
    const changes = values.subarray(count);
    const live: number[] = [];
    const addBlock = (begin: number, end: number): void => {
      live.length = 0;
      for (let path = begin; path < end; path++)
        if (!Number.isNaN(fine[path * dimension])) live.push(path);
      this.evaluate(interpreter, fine, live, firstPath, values);
      if (coarse) this.evaluate(interpreter, coarse, live, firstPath, changes);
      for (let at = 0; coarse && at < count; at++) changes[at] -= values[at];
      block[0] = live.length;
      for (let i = 1, at = 0; i < block.length; i += 2, at += PATH_BLOCK)
        this.writeMoments(values, at, block, i);
      if (live.length > 0) mergeStatistics(statistics, block);
    };
    yield* inPieces(
      fine.length / dimension,
      (begin, end) => {
        for (let first = begin; first < end; first += PATH_BLOCK)
          addBlock(first, Math.min(end, first + PATH_BLOCK));
      },
      PATH_BLOCK * Math.ceil(256 / (1 + this.labels.length)),
    );
  }

  /** `sums` are the statistics without their first entry. */
  estimates(paths: number, sums: Float64Array): Record<string, Estimate> {
    const samples = this.antithetic ? paths / 2 : paths;
    const errorAt = (at: number): number =>
      samples > 1 ? Math.sqrt(sums[at + 1] / paths / (samples - 1)) : NaN;
    return Object.fromEntries(
      this.labels.map((label, i): [string, Estimate] => {
        const at = 2 * (this.labels.length + i);
        const bias = this.coupled && { bias: sums[at], biasStandardError: errorAt(at) };
        return [label, { mean: sums[2 * i], standardError: errorAt(2 * i), ...bias }];
      }),
    );
  }

  private evaluate(
    interpreter: Interpreter,
    final: Float64Array,
    paths: readonly number[],
    firstPath: number,
    to: Float64Array,
  ): void {
    const { dimension, params } = this.names;
    const { registers } = interpreter;
    registers.fill(this.end, 0, PATH_BLOCK);
    for (let lane = 0; lane < paths.length; lane++) {
      for (let i = 0; i < dimension; i++)
        registers[(1 + i) * PATH_BLOCK + lane] = final[paths[lane] * dimension + i];
    }
    interpreter.run();
    interpreter.read(to);
    this.formulas.forEach((f, k) => {
      for (let lane = 0, at = k * PATH_BLOCK; lane < paths.length; lane++, at++) {
        if (typeof f === 'function') {
          const x = final.slice(paths[lane] * dimension, (paths[lane] + 1) * dimension);
          copyReturned(
            `observables.${this.labels[k]}`,
            (f as SdeFunction<unknown>)(this.end, x, params),
            1,
            to.subarray(at),
          );
        }
        if (!Number.isFinite(to[at]))
          throw unexpected(
            'NON_FINITE',
            `observables.${this.labels[k]} on path ${firstPath + paths[lane]}`,
            'a finite number',
            to[at],
          );
      }
    });
  }

  private writeMoments(values: Float64Array, at: number, block: Float64Array, place: number): void {
    const end = at + block[0];
    for (let i = at; this.antithetic && i < end; i += 2)
      values[i] = values[i + 1] = (values[i] + values[i + 1]) / 2;
    let rest = 0;
    for (let i = at; i < end; i++) rest += values[i] - values[at];
    const mean = (block[place] = values[at] + rest / block[0]);
    let squares = 0;
    for (let i = at; i < end; i++) squares += (values[i] - mean) ** 2;
    block[place + 1] = squares;
  }
}
