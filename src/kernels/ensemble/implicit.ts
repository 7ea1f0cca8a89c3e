import { Interpreter } from '../bytecode/interpreter';
import type { Program } from '../bytecode/program';
import { type EnsembleHost, MAX_NEWTON_STEPS, NEWTON } from './job';

/** Newton's method for a block of paths. Each stops by itself, so that none depends on its neighbours. */
export class ImplicitStep {
  private readonly interpreter: Interpreter;
  private readonly outputs: Float64Array;
  private readonly active: Uint8Array;

  constructor(
    private readonly program: Program,
    private readonly host: EnsembleHost | undefined,
    private readonly width: number,
  ) {
    this.interpreter = new Interpreter(program, width);
    this.outputs = new Float64Array(program.outputs.length * width);
    this.active = new Uint8Array(width);
  }

  /** Moves the state from that of the last step to the root. */
  solve(t: number, state: Float64Array, known: Float64Array, live: Uint8Array): void {
    const { interpreter, outputs, active, width, host } = this;
    const { registers } = interpreter;
    const { length } = state;
    registers.fill(t, 0, width).set(state, width);
    registers.fill(0, width + 2 * length, width + 3 * length).set(known, width + length);
    active.set(live);
    for (let step = 1; active.includes(1); step++) {
      host?.fill(NEWTON, registers, this.program.inputs - host.counts[NEWTON], width, active);
      interpreter.run();
      interpreter.read(outputs);
      for (let lane = 0; lane < width; lane++) {
        if (!active[lane]) continue;
        active[lane] = Number(outputs[length + lane] > 0);
        const lost = active[lane] && step === MAX_NEWTON_STEPS;
        for (let at = lane; at < length; at += width)
          registers[width + at] += registers[width + 2 * length + at] = lost ? NaN : outputs[at];
        if (lost) active[lane] = 0;
      }
    }
    state.set(registers.subarray(width, width + length));
  }
}
