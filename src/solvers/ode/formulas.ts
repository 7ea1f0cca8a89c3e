import { cached, type Sized } from '../../core/cache';
import { MAX_FACTOR_ENTRIES } from '../../core/limits';
import type { Steps } from '../../core/steps';
import { Builder, type Value } from '../../expressions/builder';
import { compile } from '../../expressions/compile';
import { define } from '../../expressions/define';
import { Dependence, TIME } from '../../expressions/dependence';
import { type Jacobian, jacobianOf } from '../../expressions/jacobian';
import { parse, sharingParser } from '../../expressions/parse';
import { Scope } from '../../expressions/scope';
import { type Switch, switchesOf } from '../../expressions/switches';
import type { Program } from '../../kernels/bytecode/program';
import type { Sources, Texts } from './sources';

/** Up to this many equations, the programs are kept for the next call, and above it trees are shared. */
const SMALL = 16;

/** More than the programs of one character of text take. */
const BYTES_PER_CHARACTER = 512;

/** The programs for those of a problem's functions that are expressions. Their inputs are t, the state and the parameters. */
export interface Formulas {
  readonly rhs: Program | undefined;
  readonly readsTime: boolean;
  readonly switches: readonly Switch[];
  /** The full one that the caller gave. */
  readonly jacobian: Program | undefined;
  /** That of `rhs`, if it was asked for and is not too large. */
  readonly derived: Jacobian | undefined;
  /** One output for each event, which is 0 for a function. */
  readonly events: Program | undefined;
}

export interface Request {
  readonly size: number;
  /** Of the parameters, in the order of the inputs. */
  readonly names: readonly string[];
  readonly registers: number;
  readonly derives: boolean;
}

function* compileAll(
  sources: Sources,
  { size, names, registers, derives }: Request,
): Steps<Formulas> {
  const builder = new Builder(1 + size + names.length, registers);
  const scope = new Scope('y', size);
  names.forEach((name, i) => {
    scope.set(name, 1 + size + i);
  });
  const parser = size > SMALL ? sharingParser() : parse;
  yield* define(builder, scope, sources.definitions, parser);

  function* valuesOf(all: readonly Texts[]): Steps<Value[]> {
    const values: Value[] = [];
    let characters = 0;
    for (const { name, formulas } of all) {
      const list: unknown[] = Array.isArray(formulas) ? formulas : [formulas];
      for (let i = 0; i < list.length; i++) {
        const expression = parser(list === formulas ? `${name}[${i}]` : name, list[i]);
        values.push(compile(builder, scope, expression));
        if ((characters += 8 + expression.text.length) < 2048) continue;
        characters = 0;
        yield;
      }
    }
    return values;
  }

  const { rhs, jacobian, events } = sources;
  const outputs = typeof rhs === 'function' ? undefined : yield* valuesOf([rhs]);
  const signs = yield* valuesOf([
    { name: 'events', formulas: events.map((event) => (typeof event === 'function' ? 0 : event)) },
  ]);
  const programs = {
    rhs: outputs && (yield* builder.buildInSteps(outputs)),
    jacobian:
      typeof jacobian === 'object'
        ? yield* builder.buildInSteps(yield* valuesOf(jacobian))
        : undefined,
    events: signs.length > 0 ? yield* builder.buildInSteps(signs) : undefined,
  };
  if (!outputs) return { ...programs, readsTime: true, switches: [], derived: undefined };
  const dependence = yield* Dependence.of(builder, size);
  return {
    ...programs,
    readsTime: outputs.some((output) => dependence.on(output) & TIME),
    switches: yield* switchesOf(dependence, outputs),
    derived: derives ? yield* jacobianOf(dependence, outputs, MAX_FACTOR_ENTRIES) : undefined,
  };
}

/** Undefined unless it is a formula. */
function keyOf(item: unknown): string | undefined {
  if (typeof item === 'string') return `${item.length}"${item}`;
  if (typeof item === 'number') return Object.is(item, -0) ? '-0,' : `${item},`;
  return undefined;
}

function keyFor(
  { rhs, jacobian, events, definitions }: Sources,
  { size, names, registers, derives }: Request,
): string | undefined {
  const textsOf = (texts: Texts): unknown[] =>
    Array.isArray(texts.formulas) ? texts.formulas : [texts.formulas];
  const lists: (readonly unknown[])[] = [
    names,
    typeof rhs === 'function' ? [] : textsOf(rhs),
    typeof jacobian === 'object' ? jacobian.flatMap(textsOf) : [],
    events.map((event) => (typeof event === 'function' ? 0 : event)),
    ...definitions,
  ];
  let key = `formulas ${size} ${registers} ${String(derives)}`;
  for (const list of lists) {
    key += ';';
    for (const item of list) {
      const part = keyOf(item);
      if (part === undefined) return undefined;
      key += part;
    }
  }
  return key;
}

function* compileSized(sources: Sources, request: Request, key: string): Steps<Formulas & Sized> {
  return { ...(yield* compileAll(sources, request)), bytes: BYTES_PER_CHARACTER * key.length };
}

export function formulasOf(sources: Sources, request: Request): Steps<Formulas> {
  const isSmall =
    request.size <= SMALL && sources.definitions.length + sources.events.length <= 4 * SMALL;
  const key = isSmall ? keyFor(sources, request) : undefined;
  return key === undefined
    ? compileAll(sources, request)
    : cached(key, () => compileSized(sources, request, key));
}
