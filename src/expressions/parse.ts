import { failure, unexpected } from '../core/errors';
import { MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH } from '../core/limits';

/** What is read of mathjs's nodes. None is ever evaluated or compiled by mathjs. */
export interface Node {
  readonly type: string;
  readonly value?: unknown;
  readonly name?: string;
  /** For an operator, its name; for a call, the node of what is called. */
  readonly fn?: string | Node;
  readonly op?: string;
  readonly args?: readonly Node[];
  readonly content?: Node;
  readonly condition?: Node;
  readonly trueExpr?: Node;
  readonly falseExpr?: Node;
  readonly conditionals?: readonly string[];
  readonly params?: readonly Node[];
}

interface MathJs {
  parse(text: string): Node;
  derivative(node: Node, variable: string, options: { simplify: boolean }): Node;
}

let loaded: MathJs | undefined;

/** The single-file bundle loads in a fifth of the time of the main entry. */
function mathjs(): MathJs {
  return (loaded ??= require('mathjs/lib/browser/math.js') as MathJs);
}

/** A parsed expression, with the argument that it came from. */
export interface Expression {
  readonly name: string;
  readonly text: string;
  readonly root: Node;
}

/** An error that shows the text about a place, with a mark under it. */
export function errorAt(
  { name, text }: Pick<Expression, 'name' | 'text'>,
  index: number,
  problem: string,
): Error {
  const from = Math.max(0, index - 40);
  const shown = text.slice(from, from + 80).replace(/\p{Cc}/gu, ' ');
  return failure(
    'INVALID_EXPRESSION',
    `In ${name}, at character ${index + 1}: ${problem}\n  ${shown}\n  ${' '.repeat(index - from)}^`,
  );
}

/** Before parsing, which recurses on brackets and on chains of signs, powers and conditions. */
function checkDepth(name: string, text: string): void {
  const outer: number[] = [];
  for (let i = 0, depth = 0; i < text.length; i++) {
    const sign = '+-~'.includes(text[i]);
    if ('([{'.includes(text[i])) outer.push(depth++);
    else if (')]}'.includes(text[i])) depth = outer.pop() ?? 0;
    else if (sign && /[\w).]\s*$/.test(text.slice(Math.max(0, i - 40), i)))
      depth = (outer.at(-1) ?? -1) + 1;
    else if (sign || '^?'.includes(text[i])) depth++;
    if (depth > MAX_EXPRESSION_DEPTH)
      throw errorAt({ name, text }, i, `it nests more than ${MAX_EXPRESSION_DEPTH} deep.`);
  }
}

export function parse(name: string, given: unknown): Expression {
  if (typeof given === 'number' && Number.isFinite(given))
    return { name, text: String(given), root: { type: 'ConstantNode', value: given } };
  if (typeof given !== 'string')
    throw unexpected('INVALID_TYPE', name, 'an expression or a finite number', given);
  const source = { name, text: given };
  if (given.length > MAX_EXPRESSION_LENGTH)
    throw errorAt(
      source,
      MAX_EXPRESSION_LENGTH,
      `it is longer than ${MAX_EXPRESSION_LENGTH} characters.`,
    );
  checkDepth(name, given);
  const parser = mathjs();
  try {
    return { ...source, root: parser.parse(given) };
  } catch (error) {
    const { message, char = 1 } = error as Error & { char?: number };
    const advice = given.includes('**') ? ' Powers are written with ^.' : '';
    throw errorAt(
      source,
      Math.max(0, char - 1),
      `${message.replace(/ \(char \d+\)/, '')}.${advice}`,
    );
  }
}

/** Undefined where mathjs knows no derivative, as of a condition. */
export function differentiate(expression: Expression, variable: string): Expression | undefined {
  if (expression.root.type === 'ConstantNode') return parse(expression.name, 0);
  try {
    return {
      ...expression,
      root: mathjs().derivative(expression.root, variable, { simplify: false }),
    };
  } catch {
    return undefined;
  }
}
