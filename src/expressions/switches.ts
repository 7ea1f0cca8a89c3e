import { failure } from '../core/errors';
import { MAX_BREAKPOINTS } from '../core/limits';
import type { Steps } from '../core/steps';
import { OPERATION_NAMES, type Program } from '../kernels/bytecode/program';
import { nextDown, nextUp } from '../numerics/float';
import { Builder, type Value } from './builder';
import { type Dependence, PARAMETER, STATE, TIME } from './dependence';
import { boundsOf } from './intervals';

/** A place in an expression at which something changes at certain times, whatever the state. */
export interface Switch {
  /** Of t and the parameters. Its outputs are a piecewise constant, and a value that is 0 where that changes. */
  readonly program: Program;
  /** False for a kink, and for the middle of a smooth pulse such as exp(−(t − 5)²), which long steps could miss. */
  readonly jumps: boolean;
}

/** Whether a value is c·t + d. */
function isLinear(dependence: Dependence, root: Value): boolean {
  const { builder } = dependence;
  return dependence.sources([root], TIME).every((value) => {
    if (value < builder.inputs) return true;
    const name = OPERATION_NAMES[builder.operationOf(value)];
    const [first, second] = ([0, 1] as const).map(
      (which) => dependence.on(builder.operandOf(value, which)) & TIME,
    );
    return (
      name === 'add' ||
      name === 'subtract' ||
      (name === 'multiply' && !(first && second)) ||
      (name === 'divide' && !second)
    );
  });
}

/** A builder of its own for the operands of an instruction, and their values in it. */
function extract(dependence: Dependence, operands: readonly Value[]): [Builder, Value[]] {
  const { builder, dimension } = dependence;
  const own = new Builder(builder.inputs - dimension, Infinity);
  const copies = new Map<Value, Value>();
  const copyOf = (value: Value): Value => {
    const constant = builder.numberOf(value);
    if (constant !== undefined) return own.constant(constant);
    return value < builder.inputs ? Math.max(0, value - dimension) : copyOfResult(value);
  };
  const copyOfResult = (value: Value): Value => {
    let copy = copies.get(value);
    copy ??= own.copy(
      builder,
      value,
      copyOf(builder.operandOf(value, 0)),
      copyOf(builder.operandOf(value, 1)),
    );
    copies.set(value, copy);
    return copy;
  };
  // In rising order, so that the recursion stays shallow.
  dependence
    .sources(operands, TIME | PARAMETER)
    .sort((a, b) => a - b)
    .forEach(copyOf);
  return [own, operands.map(copyOf)];
}

function switchAt(dependence: Dependence, result: Value): Switch | undefined {
  const { builder } = dependence;
  const name = OPERATION_NAMES[builder.operationOf(result)];
  const operands = [builder.operandOf(result, 0), builder.operandOf(result, 1)];
  const compares = name === 'less' || name === 'min' || name === 'max';
  const isEven = name === 'cosh' || (name === 'multiply' && operands[0] === operands[1]);
  if (!(
    compares ||
    name === 'floor' ||
    name === 'abs' ||
    (isEven && isLinear(dependence, operands[0]))
  ))
    return undefined;
  const [own, [a, b]] = extract(dependence, operands);
  const other = name === 'floor' ? own.apply('floor', a) : compares ? b : own.constant(0);
  const outputs = [
    name === 'floor' ? other : own.apply('less', a, other),
    own.apply('subtract', a, other),
  ];
  return { program: own.build(outputs), jumps: name === 'less' || name === 'floor' };
}

/** Of all that the outputs are computed from. */
export function* switchesOf(dependence: Dependence, outputs: readonly Value[]): Steps<Switch[]> {
  const switches: Switch[] = [];
  for (const [i, value] of dependence.sources(outputs, TIME).entries()) {
    if (value < dependence.builder.inputs || dependence.on(value) & STATE) continue;
    const found = switchAt(dependence, value);
    if (found) switches.push(found);
    if (found || i % 4096 === 0) yield;
  }
  return switches;
}

/**
 * Bounds may stay wide where nothing changes, as those of t − t do. After this many of them, and this
 * many more for each time that is found, pieces below SAMPLED of the span are judged by their ends.
 */
const [PATIENCE, PATIENCE_FOR_EACH, SAMPLED] = [2 ** 14, 256, 2 ** -12];

/** Closer than this to an end at 0, t / 3 may round to 0, which is no change. */
const UNDERFLOW = 1e-290;

/** Adds the times inside the span at which a switch changes. It bisects down to neighbouring float64s, wherever bounds cannot rule a change out. */
export function* addSwitchTimes(
  { program }: Switch,
  parameters: readonly number[],
  start: number,
  end: number,
  times: Set<number>,
): Steps<void> {
  const bounds = boundsOf(program, parameters);
  const differ = (low: number, high: number): boolean =>
    Math.abs(bounds(low, low)[0][0] - bounds(high, high)[0][0]) > 0;
  const pieces = [[nextUp(start + UNDERFLOW), nextDown(end - UNDERFLOW)]];
  for (let turn = 1, patience = PATIENCE; pieces.length > 0; turn++) {
    if (turn % 256 === 0) yield;
    const [low, high] = pieces.pop() as number[];
    const [[least, most]] = bounds(low, high);
    if (
      !(least < most) ||
      (turn > patience && high - low < SAMPLED * (end - start) && !differ(low, high))
    )
      continue;
    const middle = low < 0 && high > 0 ? 0 : low + (high - low) / 2;
    if (middle > low && middle < high) pieces.push([middle, high], [low, middle]);
    else if (differ(low, high)) {
      times.add(bounds(low, low)[1][0] === 0 ? low : high);
      patience += PATIENCE_FOR_EACH;
      if (times.size > MAX_BREAKPOINTS)
        throw failure(
          'TOO_LARGE',
          `Expected at most ${MAX_BREAKPOINTS} breakpoints, but the conditions on t in rhs change more often. Give steps in place of a tolerance.`,
        );
    }
  }
}
