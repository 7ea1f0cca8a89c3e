import { CALL, OPERATIONS, PAIR, type Program } from './program';

const FUNCTIONS: readonly ((a: number, b: number) => number)[] = Object.values(OPERATIONS);

/** Runs a program on `width` paths at once. */
export class Interpreter {
  /** [registers, width]. The caller writes the inputs. */
  readonly registers: Float64Array;
  private readonly first: number;

  constructor(
    readonly program: Program,
    private readonly width: number,
  ) {
    const { inputs, constants, code } = program;
    this.first = (inputs + constants.length) * width;
    this.registers = new Float64Array(this.first + (code.length / 3) * width);
    constants.forEach((value, i) =>
      this.registers.fill(value, (inputs + i) * width, (inputs + i + 1) * width),
    );
  }

  run(): void {
    if (this.width === 1) {
      this.runOne();
      return;
    }
    const { registers: r, width } = this;
    const { code } = this.program;
    for (let at = 0, to = this.first; at < code.length; at += 3) {
      let a = code[at + 1] * width;
      let b = code[at + 2] * width;
      const end = to + width;
      switch (code[at]) {
        case 0:
          do r[to] = r[a++] + r[b++];
          while (++to < end);
          break;
        case 1:
          do r[to] = r[a++] - r[b++];
          while (++to < end);
          break;
        case 2:
          do r[to] = r[a++] * r[b++];
          while (++to < end);
          break;
        case 3:
          do r[to] = r[a++] / r[b++];
          while (++to < end);
          break;
        case PAIR:
          to = end;
          break;
        case CALL:
          for (let lane = 0; lane < width; lane++) r[to++] = this.call(at, lane);
          break;
        default:
          do r[to] = FUNCTIONS[code[at]](r[a++], r[b++]);
          while (++to < end);
      }
    }
  }

  /** Writes the results as [outputs, width]. */
  read(to: Float64Array): void {
    const { registers, width } = this;
    const { outputs } = this.program;
    for (let i = 0; i < outputs.length; i++) {
      for (let lane = 0; lane < width; lane++)
        to[i * width + lane] = registers[outputs[i] * width + lane];
    }
  }

  /** Without the inner loops, which would be most of the time of an ODE's step. */
  private runOne(): void {
    const {
      registers: r,
      program: { code },
    } = this;
    for (let at = 0, to = this.first; at < code.length; at += 3, to++) {
      const operation = code[at];
      const a = r[code[at + 1]];
      const b = r[code[at + 2]];
      if (operation === 2) r[to] = a * b;
      else if (operation === 0) r[to] = a + b;
      else if (operation === 1) r[to] = a - b;
      else if (operation < PAIR) r[to] = FUNCTIONS[operation](a, b);
      else if (operation === CALL) r[to] = this.call(at, 0);
    }
  }

  private call(at: number, lane: number): number {
    const { registers, width } = this;
    const { code, call } = this.program;
    const pair = 3 * (code[at + 2] - this.first / width);
    const operand = (index: number): number => registers[code[index] * width + lane];
    return call?.(operand(at + 1), operand(pair + 1), operand(pair + 2)) ?? NaN;
  }
}
