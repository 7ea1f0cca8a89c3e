import {
  CALL,
  OPERATION_NAMES,
  type OperationName,
  OPERATIONS,
  PAIR,
  type Program,
} from '../kernels/bytecode/program';

/** The least and the greatest value. NaN stands for a value that is NaN throughout. */
type Interval = readonly [number, number];

type Rule = (a: Interval, b: Interval) => Interval;

const ANY: Interval = [-Infinity, Infinity];

function hull(...values: number[]): Interval {
  const least = Math.min(...values);
  return Number.isNaN(least) ? ANY : [least, Math.max(...values)];
}

const hasZero = ([low, high]: Interval): boolean => low <= 0 && high >= 0;

/** For a function that is monotone in each argument. */
function atCorners(name: OperationName): Rule {
  const f: (a: number, b: number) => number = OPERATIONS[name];
  return (a, b) => hull(f(a[0], b[0]), f(a[0], b[1]), f(a[1], b[0]), f(a[1], b[1]));
}

function monotone(f: (x: number) => number, from: number = -Infinity, to: number = Infinity): Rule {
  return ([low, high]) =>
    high < from || low > to ? [NaN, NaN] : hull(f(Math.max(low, from)), f(Math.min(high, to)));
}

function even(f: (x: number) => number): Rule {
  return (a) => hull(f(a[0]), f(a[1]), f(hasZero(a) ? 0 : a[0]));
}

/** For a wave of period 2π with a crest at this phase. */
function wave(f: (x: number) => number, crest: number): Rule {
  return ([low, high]) => {
    const passes = (phase: number): boolean =>
      Math.floor((high - phase) / (2 * Math.PI)) !== Math.floor((low - phase) / (2 * Math.PI));
    return hull(f(low), f(high), passes(crest) ? 1 : f(low), passes(crest + Math.PI) ? -1 : f(low));
  };
}

const [quotient, power] = [atCorners('divide'), atCorners('pow')];
const square = even((x) => x * x);

const RULES: Record<OperationName, Rule> = {
  add: atCorners('add'),
  subtract: atCorners('subtract'),
  multiply: atCorners('multiply'),
  divide: (a, b) => (hasZero(b) ? ANY : quotient(a, b)),
  min: atCorners('min'),
  max: atCorners('max'),
  pow: (a, b) => (a[0] < 0 && a[1] >= 0 ? ANY : power(a, b)),
  less: atCorners('less'),
  when: (a, b) => (a[0] === 0 && a[1] === 0 ? a : hasZero(a) ? hull(0, ...b) : b),
  abs: even(Math.abs),
  sqrt: monotone(Math.sqrt, 0),
  exp: monotone(Math.exp),
  log: monotone(Math.log, 0),
  sin: wave(Math.sin, Math.PI / 2),
  cos: wave(Math.cos, 0),
  floor: monotone(Math.floor),
  expm1: monotone(Math.expm1),
  log1p: monotone(Math.log1p, -1),
  sinh: monotone(Math.sinh),
  cosh: even(Math.cosh),
  tanh: monotone(Math.tanh),
  asin: monotone(Math.asin, -1, 1),
  acos: monotone(Math.acos, -1, 1),
  atan: monotone(Math.atan),
  gamma: () => ANY,
};

const isPoint = (a: Interval): boolean => !(a[0] < a[1]);

/**
 * Interval arithmetic: bounds on the outputs of a program while its first input runs from `low` to `high`.
 * Rounding is monotone, so they hold for the program as float64 runs it. For one point they are its values.
 */
export function boundsOf(
  { constants, code, outputs, call }: Program,
  others: readonly number[],
): (low: number, high: number) => Interval[] {
  const registers = [0, ...others, ...constants].map((value): Interval => [value, value]);
  const first = registers.length;

  function resultAt(at: number): Interval {
    const [a, b] = [registers[code[at + 1]], registers[code[at + 2]]];
    if (code[at] === PAIR) return ANY;
    if (code[at] === CALL) {
      const pair = 3 * (code[at + 2] - first);
      const [second, third] = [registers[code[pair + 1]], registers[code[pair + 2]]];
      return call && [a, second, third].every(isPoint)
        ? hull(call(a[0], second[0], third[0]))
        : ANY;
    }
    const name = OPERATION_NAMES[code[at]];
    if (
      (isPoint(a) && isPoint(b)) ||
      Number.isNaN(a[0]) ||
      (Number.isNaN(b[0]) && name !== 'when')
    ) {
      const operation: (a: number, b: number) => number = OPERATIONS[name];
      const value = operation(a[0], b[0]);
      return [value, value];
    }
    return (name === 'multiply' && code[at + 1] === code[at + 2] ? square : RULES[name])(a, b);
  }

  return (low, high) => {
    registers[0] = [low, high];
    for (let at = 0; at < code.length; at += 3) registers[first + at / 3] = resultAt(at);
    return Array.from(outputs, (output) => registers[output]);
  };
}
