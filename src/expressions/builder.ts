import { failure } from '../core/errors';
import {
  MAX_REGISTERS,
  OPERATION_NAMES,
  type OperationName,
  OPERATIONS,
  type Program,
} from '../kernels/bytecode/program';

/** A value in a program that is being built: an input or a result from 0 up, or a constant below 0. */
export type Value = number;

/** Builds a program, computing what is constant at once and what repeats only once. */
export class Builder {
  private readonly constants: number[] = [];
  private readonly code: [operation: number, a: Value, b: Value][] = [];
  private readonly known = new Map<string, Value>();

  constructor(private readonly inputs: number) {}

  constant(value: number): Value {
    return this.once(
      Object.is(value, -0) ? '-0' : String(value),
      () => -this.constants.push(value),
    );
  }

  /** Undefined unless the value is a constant. */
  numberOf(value: Value): number | undefined {
    return value < 0 ? this.constants[-1 - value] : undefined;
  }

  apply(name: OperationName, a: Value, b: Value = a): Value {
    const [x, y] = [this.numberOf(a), this.numberOf(b)];
    if (x !== undefined && y !== undefined) {
      const operation: (a: number, b: number) => number = OPERATIONS[name];
      return this.constant(operation(x, y));
    }
    if ((name === 'multiply' && x === 1) || (name === 'add' && x === 0)) return b;
    if (
      (y === 1 && (name === 'multiply' || name === 'divide')) ||
      (y === 0 && (name === 'add' || name === 'subtract'))
    )
      return a;
    if (name === 'pow' && y !== undefined) {
      if (Number.isInteger(y) && Math.abs(y) <= 16) return this.wholePower(a, y);
      if (y === 0.5) return this.apply('sqrt', a);
    }
    return this.once(
      `${name} ${a} ${b}`,
      () => this.inputs + this.code.push([OPERATION_NAMES.indexOf(name), a, b]) - 1,
    );
  }

  /** With only the instructions that these outputs need. */
  build(outputs: readonly Value[]): Program {
    const { inputs, constants } = this;
    const needed = new Set(outputs);
    for (let i = this.code.length - 1; i >= 0; i--) {
      if (needed.has(inputs + i)) needed.add(this.code[i][1]).add(this.code[i][2]);
    }
    const registers = new Map<Value, number>();
    const registerOf = (value: Value): number =>
      value < 0 ? inputs - 1 - value : (registers.get(value) ?? value);
    const code: number[] = [];
    this.code.forEach(([operation, a, b], i) => {
      if (!needed.has(inputs + i)) return;
      registers.set(inputs + i, inputs + constants.length + code.length / 3);
      code.push(operation, registerOf(a), registerOf(b));
    });
    return {
      inputs,
      constants: [...constants],
      code: Int32Array.from(code),
      outputs: Int32Array.from(outputs, registerOf),
    };
  }

  private once(key: string, create: () => Value): Value {
    const value = this.known.get(key) ?? create();
    this.known.set(key, value);
    if (this.inputs + this.known.size <= MAX_REGISTERS) return value;
    throw failure(
      'TOO_LARGE',
      `Expected at most ${MAX_REGISTERS} operations in the expressions of a problem. Pass a function instead.`,
    );
  }

  private wholePower(base: Value, exponent: number): Value {
    if (exponent < 0)
      return this.apply('divide', this.constant(1), this.wholePower(base, -exponent));
    if (exponent < 2) return exponent === 0 ? this.constant(1) : base;
    const half = this.wholePower(base, exponent >> 1);
    const square = this.apply('multiply', half, half);
    return exponent % 2 === 0 ? square : this.apply('multiply', square, base);
  }
}
