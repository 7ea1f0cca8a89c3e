import { failure } from '../core/errors';
import { inPieces, runToEnd, type Steps } from '../core/steps';
import {
  CALL,
  type Call,
  MAX_REGISTERS,
  OPERATION_NAMES,
  type OperationName,
  OPERATIONS,
  PAIR,
  type Program,
} from '../kernels/bytecode/program';

/** A value in a program that is being built: an input or a result from 0 up, or a constant below 0. */
export type Value = number;

const CODES = new Map(OPERATION_NAMES.map((name, code) => [name, code]));

/** Instructions between pauses. */
const PIECE = 2 ** 16;

/** Repeats are looked for in a table of up to this many instructions, which stays in the cache. */
const MAX_SLOTS = 2 ** 16;

/** Of 16 bits. */
function hash(operation: number, a: Value, b: Value): number {
  return Math.imul(Math.imul(a, 0x9e3779b1) + 64 * b + operation, 0x85ebca6b) >>> 16;
}

/** Builds a program, computing what is constant at once and what repeats only once. */
export class Builder {
  /** The number of inputs and results. */
  size: number;
  private readonly constants: number[] = [];
  /** A Map takes −0 for 0. */
  private readonly known = new Map<number | '-0', Value>();
  /** [instructions, operation | a | b] */
  private code = new Int32Array(3 * 16);
  /** A hash table of results, with 0 for none. It starts afresh when it is half full. */
  private slots = new Int32Array(64);
  private filled = 0;
  private called: Call | undefined;

  constructor(
    readonly inputs: number,
    private readonly most: number = MAX_REGISTERS,
  ) {
    this.size = inputs;
  }

  /** For more results and constants. */
  get room(): number {
    return this.most - this.size - this.constants.length;
  }

  constant(value: number): Value {
    const key = Object.is(value, -0) ? '-0' : value;
    let known = this.known.get(key);
    if (known !== undefined) return known;
    this.checkRoom();
    if (this.known.size === MAX_SLOTS) this.known.clear();
    this.known.set(key, (known = -this.constants.push(value)));
    return known;
  }

  /** Undefined unless the value is a constant. */
  numberOf(value: Value): number | undefined {
    return value < 0 ? this.constants[-1 - value] : undefined;
  }

  /** The code of the operation that gives a result. */
  operationOf(result: Value): number {
    return this.code[3 * (result - this.inputs)];
  }

  operandOf(result: Value, which: 0 | 1): Value {
    return this.code[3 * (result - this.inputs) + 1 + which];
  }

  apply(name: OperationName, a: Value, b: Value = a): Value {
    const x = this.numberOf(a);
    const y = this.numberOf(b);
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
    return this.instruction(CODES.get(name) as number, a, b);
  }

  /** A program may call one function that the kernels lack. */
  call(f: Call, a: Value, b: Value, c: Value): Value {
    const [x, y, z] = [a, b, c].map((value) => this.numberOf(value));
    if (x !== undefined && y !== undefined && z !== undefined) return this.constant(f(x, y, z));
    this.called = f;
    return this.instruction(CALL, a, this.instruction(PAIR, b, c));
  }

  /** What another builder does for one of its results, on operands of this one. */
  copy(from: Builder, result: Value, a: Value, b: Value): Value {
    this.called ??= from.called;
    return this.instruction(from.operationOf(result), a, b);
  }

  /** With only the instructions that these outputs need. */
  build(outputs: ArrayLike<Value>): Program {
    return runToEnd(this.buildInSteps(outputs));
  }

  *buildInSteps(outputs: ArrayLike<Value>): Steps<Program> {
    const { inputs, size, code: all } = this;
    const constants = this.constants.slice();
    // At first 1 for each value that is needed.
    const registers = new Int32Array(size);
    for (let i = 0; i < outputs.length; i++) if (outputs[i] >= 0) registers[outputs[i]] = 1;
    let count = 0;
    yield* inPieces(
      size - inputs,
      (begin, end) => {
        for (let value = size - 1 - begin; value >= size - end; value--) {
          if (registers[value] === 0) continue;
          const at = 3 * (value - inputs);
          registers[Math.max(0, all[at + 1])] = registers[Math.max(0, all[at + 2])] = 1;
          count++;
        }
      },
      PIECE,
    );
    const registerOf = (value: Value): number =>
      value < 0 ? inputs - 1 - value : value < inputs ? value : registers[value];
    const code = new Int32Array(3 * count);
    let [next, calls] = [0, false];
    yield* inPieces(
      size - inputs,
      (begin, end) => {
        for (let i = begin; i < end; i++) {
          if (registers[inputs + i] === 0) continue;
          calls ||= all[3 * i] === CALL;
          code[3 * next] = all[3 * i];
          code[3 * next + 1] = registerOf(all[3 * i + 1]);
          code[3 * next + 2] = registerOf(all[3 * i + 2]);
          registers[inputs + i] = inputs + constants.length + next++;
        }
      },
      PIECE,
    );
    const program = { inputs, constants, code, outputs: new Int32Array(outputs).map(registerOf) };
    return calls ? { ...program, call: this.called } : program;
  }

  private instruction(operation: number, a: Value, b: Value): Value {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hash(operation, a, b) & mask;
    for (let known = slots[slot]; known !== 0; known = slots[(slot = (slot + 1) & mask)]) {
      if (
        this.operandOf(known, 0) === a &&
        this.operandOf(known, 1) === b &&
        this.operationOf(known) === operation
      )
        return known;
    }
    this.checkRoom();
    const at = 3 * (this.size - this.inputs);
    if (at === this.code.length) {
      const longer = new Int32Array(2 * at);
      longer.set(this.code);
      this.code = longer;
    }
    this.code[at] = operation;
    this.code[at + 1] = a;
    this.code[at + 2] = b;
    slots[slot] = this.size;
    if (2 * ++this.filled > mask) this.makeSlots();
    return this.size++;
  }

  private makeSlots(): void {
    const { slots: old, code, inputs } = this;
    if (old.length === MAX_SLOTS) {
      old.fill(0);
      this.filled = 0;
      return;
    }
    const slots = (this.slots = new Int32Array(4 * old.length));
    for (const result of old) {
      if (result === 0) continue;
      const at = 3 * (result - inputs);
      let slot = hash(code[at], code[at + 1], code[at + 2]);
      while (slots[(slot &= slots.length - 1)] !== 0) slot++;
      slots[slot] = result;
    }
  }

  private checkRoom(): void {
    if (this.room > 0) return;
    throw failure(
      'TOO_LARGE',
      `Expected at most ${this.most} operations in the expressions of a problem. Pass a function instead.`,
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
