import { isArrayLike } from '../../core/arrays';
import { unexpected } from '../../core/errors';
import { Builder, type Value } from '../../expressions/builder';
import { compile, stateScope } from '../../expressions/compile';
import { differentiate, type Expression, parse } from '../../expressions/parse';
import { Interpreter } from '../../kernels/bytecode/interpreter';
import type { Program } from '../../kernels/bytecode/program';
import { copyReturned, type Params, readEach } from '../arguments';
import type { OdeFunction } from './types';

/** Writes a function of the time and the state. */
export type Evaluate = (t: number, y: Float64Array, to: Float64Array) => void;

/** For expressions it has their program too, and the names of the parameters in the order of its inputs. */
type Unbound = ((params: Params) => Evaluate) & { program?: Program; names?: readonly string[] };

export interface Model {
  readonly rhs: Unbound;
  /** Undefined where it is to be found by differences. */
  readonly jacobian: Unbound | undefined;
  readonly events: readonly Unbound[];
}

/** Differentiating takes about a millisecond for each entry. Past this, differences are the cheaper. */
const MAX_SYMBOLIC_ENTRIES = 2000;

function ofCallback(
  name: string,
  callback: OdeFunction<unknown>,
  dimension: number,
  count: number,
): Unbound {
  return (params) => {
    const copy = new Float64Array(dimension); // So that a callback that writes to y does no harm.
    return (t, y, to) => {
      for (let i = 0; i < dimension; i++) copy[i] = y[i];
      copyReturned(name, callback(t, copy, params), count, to);
    };
  };
}

/** Compiles functions of t, the state and the parameters, which are the inputs in that order. */
class Formulas {
  private readonly scope: Map<string, Value>;
  private readonly builder: Builder;

  constructor(
    private readonly dimension: number,
    private readonly names: readonly string[],
  ) {
    this.scope = stateScope('y', dimension);
    names.forEach((name, i) => this.scope.set(name, 1 + dimension + i));
    this.builder = new Builder(1 + dimension + names.length);
  }

  of(expressions: readonly Expression[]): Unbound {
    return this.ofValues(
      expressions.map((expression) => compile(this.builder, this.scope, expression)),
    );
  }

  /** Undefined if mathjs cannot differentiate an expression, or does so with a function that we lack. */
  jacobianOf(rhs: readonly Expression[]): Unbound | undefined {
    const { builder, scope, dimension } = this;
    const variables = [...stateScope('y', dimension)].slice(1);
    const used = rhs.map(({ text }) => {
      const words = new Set(text.match(/y\d*/g));
      return variables.filter(([name]) => words.has(name));
    });
    if (used.flat().length > MAX_SYMBOLIC_ENTRIES) return undefined;
    const entries = new Array<Value>(dimension * dimension).fill(builder.constant(0));
    for (const [i, expression] of rhs.entries()) {
      for (const [name, input] of used[i]) {
        const derivative = differentiate(expression, name);
        if (derivative === undefined) return undefined;
        const at = i * dimension + input - 1;
        try {
          entries[at] = builder.apply(
            'add',
            entries[at],
            compile(builder, scope, derivative, true),
          );
        } catch {
          return undefined;
        }
      }
    }
    return this.ofValues(entries);
  }

  private ofValues(values: readonly Value[]): Unbound {
    const { dimension, names } = this;
    const program = this.builder.build(values);
    const bind: Unbound = (params) => {
      const interpreter = new Interpreter(program, 1);
      const { registers } = interpreter;
      registers.set(
        names.map((name) => params[name]),
        1 + dimension,
      );
      return (t, y, to) => {
        registers[0] = t;
        for (let i = 0; i < dimension; i++) registers[1 + i] = y[i];
        interpreter.run();
        interpreter.read(to);
      };
    };
    return Object.assign(bind, { program, names });
  }
}

function readFormulas(name: string, given: unknown, count: number): Expression[] {
  if (count === 1 || isArrayLike(given)) return readEach(name, given, count, parse);
  throw unexpected('INVALID_SHAPE', name, `a function or an array of ${count} expressions`, given);
}

export function readModel(
  { rhs, jacobian, events = [] }: Record<string, unknown>,
  dimension: number,
  names: readonly string[],
  implicit: boolean,
): Model {
  const formulas = new Formulas(dimension, names);
  const read = (
    name: string,
    given: unknown,
    count: number,
    expressions: () => Expression[],
  ): Unbound =>
    typeof given === 'function'
      ? ofCallback(name, given as OdeFunction<unknown>, dimension, count)
      : formulas.of(expressions());
  if (!Array.isArray(events))
    throw unexpected('INVALID_TYPE', 'events', 'an array of functions or expressions', events);
  const parsed = typeof rhs === 'function' ? [] : readFormulas('rhs', rhs, dimension);
  const model = {
    rhs: read('rhs', rhs, dimension, () => parsed),
    events: Array.from(events, (event, i) =>
      read(`events[${i}]`, event, 1, () => [parse(`events[${i}]`, event)]),
    ),
  };
  if (jacobian === undefined || jacobian === 'numeric') {
    const symbolic = implicit && jacobian === undefined && parsed.length > 0;
    return { ...model, jacobian: symbolic ? formulas.jacobianOf(parsed) : undefined };
  }
  const entries = (): Expression[] =>
    readEach('jacobian', jacobian, dimension, (name, row) =>
      readFormulas(name, row, dimension),
    ).flat();
  if (
    dimension > 1 &&
    typeof jacobian !== 'function' &&
    !(isArrayLike(jacobian) && isArrayLike(jacobian[0]))
  ) {
    throw unexpected(
      'INVALID_SHAPE',
      'jacobian',
      `a function, ${dimension} rows of expressions, or "numeric"`,
      jacobian,
    );
  }
  return { ...model, jacobian: read('jacobian', jacobian, dimension * dimension, entries) };
}
