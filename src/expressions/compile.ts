import { describe } from '../core/errors';
import type { OperationName } from '../kernels/bytecode/program';
import { mittagLeffler } from '../special/mittag-leffler';
import type { Builder, Value } from './builder';
import { errorAt, type Expression, nameOf, type Node } from './parse';
import type { Scope } from './scope';

/** Writes the instructions of an operator or a function. */
type Emitter = (builder: Builder, ...values: Value[]) => Value;

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['e', Math.E],
]);

const unary =
  (name: OperationName): Emitter =>
  (builder, a) =>
    builder.apply(name, a);
const binary =
  (name: OperationName): Emitter =>
  (builder, a, b) =>
    builder.apply(name, a, b);
const negate: Emitter = (builder, a) => builder.apply('multiply', builder.constant(-1), a);
const truth: Emitter = (builder, a) => builder.apply('when', a, builder.constant(1));
const not: Emitter = (builder, a) =>
  builder.apply('subtract', builder.constant(1), truth(builder, a));
const unequal: Emitter = (builder, a, b) =>
  builder.apply('add', builder.apply('less', a, b), builder.apply('less', b, a));
const modulo: Emitter = (builder, a, b) =>
  builder.apply(
    'subtract',
    a,
    builder.apply('multiply', b, builder.apply('floor', builder.apply('divide', a, b))),
  );

/** By mathjs's names for them. */
const OPERATORS = new Map<string, Emitter>([
  ...(['add', 'subtract', 'multiply', 'divide', 'pow'] as const).map((name): [string, Emitter] => [
    name,
    binary(name),
  ]),
  ['unaryPlus', (_, a): Value => a],
  ['unaryMinus', negate],
  ['mod', modulo],
  ['smaller', binary('less')],
  ['larger', (builder, a, b): Value => builder.apply('less', b, a)],
  ['smallerEq', (builder, a, b): Value => not(builder, builder.apply('less', b, a))],
  ['largerEq', (builder, a, b): Value => not(builder, builder.apply('less', a, b))],
  ['unequal', unequal],
  ['equal', (builder, a, b): Value => not(builder, unequal(builder, a, b))],
  ['not', not],
  ['and', (builder, a, b): Value => builder.apply('when', a, truth(builder, b))],
  [
    'or',
    (builder, a, b): Value => not(builder, builder.apply('when', not(builder, a), not(builder, b))),
  ],
]);

const PLAIN = [
  'abs',
  'sqrt',
  'exp',
  'log',
  'sin',
  'cos',
  'floor',
  'expm1',
  'log1p',
  'sinh',
  'cosh',
  'tanh',
  'asin',
  'acos',
  'atan',
  'gamma',
] as const;

/** A trial value of a solver may be anything. */
function realMittagLeffler(z: number, alpha: number, beta: number): number {
  return Number.isFinite(z) ? mittagLeffler(z, alpha, beta, { backend: 'js' }) : NaN;
}

/** An emitter's length tells how many arguments it takes. */
const FUNCTIONS = new Map<string, Emitter>([
  ...PLAIN.map((name): [string, Emitter] => [name, unary(name)]),
  ...(['min', 'max', 'pow'] as const).map((name): [string, Emitter] => [name, binary(name)]),
  ['mod', modulo],
  [
    'tan',
    (builder, a): Value =>
      builder.apply('divide', builder.apply('sin', a), builder.apply('cos', a)),
  ],
  ['ceil', (builder, a): Value => negate(builder, builder.apply('floor', negate(builder, a)))],
  [
    'sign',
    (builder, a): Value =>
      builder.apply(
        'subtract',
        builder.apply('less', builder.constant(0), a),
        builder.apply('less', a, builder.constant(0)),
      ),
  ],
  [
    'mittagLeffler',
    (builder, z, alpha, beta): Value => builder.call(realMittagLeffler, z, alpha, beta),
  ],
  [
    'sec',
    (builder, a): Value => builder.apply('divide', builder.constant(1), builder.apply('cos', a)),
  ],
  [
    'sech',
    (builder, a): Value => builder.apply('divide', builder.constant(1), builder.apply('cosh', a)),
  ],
]);

class Compiler {
  constructor(
    private readonly builder: Builder,
    private readonly scope: Scope,
    private readonly source: Expression,
  ) {}

  visit(node: Node | undefined): Value {
    const { builder } = this;
    switch (node?.type) {
      case 'ConstantNode':
        if (typeof node.value === 'number' && !Number.isNaN(node.value))
          return builder.constant(this.source.holes?.numbers[node.value] ?? node.value);
        throw this.refuse(
          typeof node.value === 'string' ? node.value : String(node.value),
          'expected a number, a name or a bracket.',
        );
      case 'SymbolNode':
        return this.symbol(nameOf(this.source, node));
      case 'ParenthesisNode':
        return this.visit(node.content);
      case 'OperatorNode':
        return this.operator(node.fn as string, node.op ?? '', node.args ?? []);
      case 'FunctionNode':
        return this.call(node);
      case 'ConditionalNode': {
        const condition = this.visit(node.condition);
        return builder.apply(
          'add',
          builder.apply('when', condition, this.visit(node.trueExpr)),
          builder.apply('when', not(builder, condition), this.visit(node.falseExpr)),
        );
      }
      case 'RelationalNode': {
        const { conditionals = [], params = [] } = node;
        return conditionals
          .map((name, i) => this.operator(name, '', params.slice(i, i + 2)))
          .reduce((a, b) => builder.apply('multiply', a, b));
      }
      default:
        throw errorAt(
          this.source,
          Math.max(0, this.source.text.search(/[[{;\n]|(?<![<>=!])=(?!=)|\.[a-z]|:/i)),
          'only arithmetic, comparisons and conditions are allowed. The states of a system are numbered names, such as y1.',
        );
    }
  }

  private symbol(name: string): Value {
    const constant = CONSTANTS.get(name);
    const value = this.scope.get(name) ?? (constant && this.builder.constant(constant));
    if (value !== undefined) return value;
    throw this.refuse(
      name,
      `unknown name ${describe(name)}. The names here are ${this.scope.list()}, pi and e. Give others in params.`,
    );
  }

  private operator(name: string, spelling: string, args: readonly Node[]): Value {
    const emit = OPERATORS.get(name);
    if (!emit) throw this.refuse(spelling, `the operator ${describe(spelling)} is not allowed.`);
    const values = args.map((arg) => this.visit(arg));
    return values.length > 2
      ? values.reduce((a, b) => emit(this.builder, a, b))
      : emit(this.builder, ...values);
  }

  private call({ fn, args = [] }: Node): Value {
    const name = nameOf(this.source, fn as Node);
    const emit = (fn as Node).type === 'SymbolNode' ? FUNCTIONS.get(name) : undefined;
    if (!emit) {
      const advice = this.scope.has(name)
        ? `Write ${name} * (…) for a product.`
        : `The functions are ${[...FUNCTIONS.keys()].sort().join(', ')}.`;
      throw this.refuse(name, `unknown function ${describe(name)}. ${advice}`);
    }
    const values = args.map((arg) => this.visit(arg));
    if (values.length > 2 && (name === 'min' || name === 'max'))
      return values.reduce((a, b) => emit(this.builder, a, b));
    if (values.length === 2 && name === 'mittagLeffler') values.push(this.builder.constant(1));
    if (values.length === emit.length - 1) return emit(this.builder, ...values);
    throw this.refuse(name, `${name} takes ${emit.length - 1} argument(s), not ${values.length}.`);
  }

  /** Nodes do not know where they stand, so this points at the first whole `word` in the text. */
  private refuse(word: string, problem: string): Error {
    const { text } = this.source;
    const inName = (i: number): boolean => /^\w/.test(word) && /[\p{L}_]/u.test(text.charAt(i));
    let index = text.indexOf(word);
    while (
      index >= 0 &&
      word !== '' &&
      (inName(index - 1) || (/^\w/.test(word) && /\w/.test(text.charAt(index + word.length))))
    )
      index = text.indexOf(word, index + 1);
    return errorAt(this.source, Math.max(0, index), problem);
  }
}

export function compile(builder: Builder, scope: Scope, expression: Expression): Value {
  return new Compiler(builder, scope, expression).visit(expression.root);
}
