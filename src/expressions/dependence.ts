import { inPieces, type Steps } from '../core/steps';
import type { Builder, Value } from './builder';

/** Bits for what a value depends on. */
export const [TIME, STATE, PARAMETER] = [1, 2, 4];

/** Of the values that a builder has so far. Its inputs are t, the state and the parameters. */
export class Dependence {
  private readonly bits: Uint8Array;
  private readonly marks: Int32Array;
  private mark = 0;

  private constructor(
    readonly builder: Builder,
    readonly dimension: number,
  ) {
    this.bits = new Uint8Array(builder.size)
      .fill(PARAMETER, 0, builder.inputs)
      .fill(STATE, 0, 1 + dimension)
      .fill(TIME, 0, 1);
    this.marks = new Int32Array(builder.size);
  }

  static *of(builder: Builder, dimension: number): Steps<Dependence> {
    const found = new Dependence(builder, dimension);
    yield* inPieces(
      builder.size,
      (begin, end) => {
        for (let value = Math.max(begin, builder.inputs); value < end; value++)
          found.bits[value] =
            found.on(builder.operandOf(value, 0)) | found.on(builder.operandOf(value, 1));
      },
      2 ** 16,
    );
    return found;
  }

  on(value: Value): number {
    return value < 0 ? 0 : this.bits[value];
  }

  /** The roots, and the inputs and results that they are computed from, as far as they have one of these bits. In no order. */
  sources(roots: readonly Value[], bits: number): Value[] {
    const { builder, marks } = this;
    const mark = ++this.mark;
    const found: Value[] = [];
    const add = (value: Value): void => {
      if ((this.on(value) & bits) === 0 || marks[value] === mark) return;
      marks[value] = mark;
      found.push(value);
    };
    roots.forEach(add);
    for (let i = 0; i < found.length; i++) {
      if (found[i] < builder.inputs) continue;
      add(builder.operandOf(found[i], 0));
      add(builder.operandOf(found[i], 1));
    }
    return found;
  }
}
