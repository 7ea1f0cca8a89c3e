import { selectKernels } from '../../backends/select';
import { Builder, type Value } from '../../expressions/builder';
import type { Program } from '../../kernels/bytecode/program';
import { addGradient, type Node, record } from './node';
import { fresh } from './pool';

type Mapping = (x: Float64Array) => Float64Array;

/** Multiplies the gradient g by the slope at x, where the function is y. */
type Chain = (g: Float64Array, x: Float64Array, y: Float64Array) => void;

/** A function that the vector kernel evaluates. Its argument is the value 0. */
function program(build: (op: Builder['apply'], constant: Builder['constant']) => Value): Mapping {
  let built: Program | undefined;
  return (input) => {
    if (built === undefined) {
      const builder = new Builder(1);
      built = builder.build([build(builder.apply.bind(builder), builder.constant.bind(builder))]);
    }
    const output = fresh(input.length);
    selectKernels(undefined).map.run({ program: built, input, output });
    return output;
  };
}

function unary(forward: Mapping, chain: Chain): (x: Node) => Node {
  return (x) => {
    const y = forward(x.data);
    return record(y, x.shape, [x], (g) => {
      chain(g, x.data, y);
      addGradient(x, g);
    });
  };
}

function bySlope(slope: Mapping): Chain {
  return (g, x) => {
    const slopes = slope(x);
    for (let i = 0; i < g.length; i++) g[i] *= slopes[i];
  };
}

const logistic = program((op, constant) =>
  op('divide', constant(1), op('add', constant(1), op('exp', op('subtract', constant(0), 0)))),
);

export const square = unary(
  (x) => {
    const y = fresh(x.length);
    for (let i = 0; i < y.length; i++) y[i] = x[i] * x[i];
    return y;
  },
  (g, x) => {
    for (let i = 0; i < g.length; i++) g[i] *= 2 * x[i];
  },
);

export const sqrt = unary(
  program((op) => op('sqrt', 0)),
  (g, _, y) => {
    for (let i = 0; i < g.length; i++) g[i] /= 2 * y[i];
  },
);

export const abs = unary(
  program((op) => op('abs', 0)),
  (g, x) => {
    for (let i = 0; i < g.length; i++) g[i] *= Math.sign(x[i]);
  },
);

export const exp = unary(
  program((op) => op('exp', 0)),
  (g, _, y) => {
    for (let i = 0; i < g.length; i++) g[i] *= y[i];
  },
);

export const log = unary(
  program((op) => op('log', 0)),
  (g, x) => {
    for (let i = 0; i < g.length; i++) g[i] /= x[i];
  },
);

export const sin = unary(
  program((op) => op('sin', 0)),
  bySlope(program((op) => op('cos', 0))),
);

export const cos = unary(
  program((op) => op('cos', 0)),
  bySlope(program((op, constant) => op('subtract', constant(0), op('sin', 0)))),
);

export const relu = unary(
  program((op, constant) => op('max', 0, constant(0))),
  (g, x) => {
    for (let i = 0; i < g.length; i++) g[i] *= +(x[i] > 0); // A branch would be mispredicted half the time.
  },
);

export const tanh = unary(
  program((op) => op('tanh', 0)),
  (g, _, y) => {
    for (let i = 0; i < g.length; i++) g[i] *= 1 - y[i] * y[i];
  },
);

export const sigmoid = unary(logistic, (g, _, y) => {
  for (let i = 0; i < g.length; i++) g[i] *= y[i] * (1 - y[i]);
});

/** ln(1 + e^x) = max(x, 0) + ln(1 + e^−|x|) */
export const softplus = unary(
  program((op, constant) =>
    op(
      'add',
      op('max', 0, constant(0)),
      op('log1p', op('exp', op('subtract', constant(0), op('abs', 0)))),
    ),
  ),
  bySlope(logistic),
);

/** A function of one number, whose value and slope are known. */
export function dependent(x: Node, value: number, slope: () => number): Node {
  return record(Float64Array.of(value), [], [x], (g) => {
    g[0] *= slope();
    addGradient(x, g);
  });
}
