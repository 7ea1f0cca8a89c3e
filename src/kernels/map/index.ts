import { inPieces, type Steps } from '../../core/steps';
import { Interpreter } from '../bytecode/interpreter';
import { packProgram, type Program } from '../bytecode/program';
import type { KernelDescription } from '../description';
import { hostWork } from '../work';

/** A program of one input and one output, on each value. */
export interface MapJob {
  readonly program: Program;
  readonly input: Float64Array;
  readonly output: Float64Array;
}

const WIDTH = 8;
const interpreters = new WeakMap<Program, Interpreter>();

function* interpret({ program, input, output }: MapJob): Steps<boolean> {
  const interpreter = interpreters.get(program) ?? new Interpreter(program, WIDTH);
  interpreters.set(program, interpreter);
  const { registers } = interpreter;
  const result = program.outputs[0] * WIDTH;
  yield* inPieces(input.length, (begin, end) => {
    for (let at = begin; at < end; at += WIDTH) {
      const count = Math.min(WIDTH, end - at);
      for (let i = 0; i < count; i++) registers[i] = input[at + i];
      interpreter.run();
      for (let i = 0; i < count; i++) output[at + i] = registers[result + i];
    }
  });
  return true;
}

/** Always gives true. The output must lie apart from the input. */
export const map: KernelDescription<MapJob, boolean, 'map'> = {
  subject: 'functions of tensors',
  size: ({ input }) => input.length,
  work: ({ input }) => hostWork('map', input.length),
  costs: {
    map: {
      js: { call: 300, unit: 30 },
      native: { call: 1000, unit: 3 },
    },
  },
  js: { steps: interpret },
  native: { arguments: ({ program, input, output }) => [packProgram(program), input, output] },
};
