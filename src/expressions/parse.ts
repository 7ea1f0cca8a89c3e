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
  /** Set if the tree is shared. Its constants are then indices into `numbers`, and its names $0, $1, … into `names`. */
  readonly holes?: { readonly numbers: readonly number[]; readonly names: readonly string[] };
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

/** The name of a SymbolNode. */
export function nameOf({ holes }: Expression, { name = '' }: Node): string {
  return holes && name[0] === '$' ? holes.names[Number(name.slice(1))] : name;
}

const WORDS = /[a-z_]\w*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/gi;

/** Text in which mathjs may see other words than WORDS does, or constants that are not written. */
const UNUSUAL = /[^\w +\-*/^().,?:<>=!]|\b0[box]|\.[*/^]/i;

const MAX_SHAPES = 4096;

/**
 * As `parse`, for the many expressions of a large system. Most differ only in their numbers and their
 * numbered names, and those share one tree, since mathjs takes ten times as long as all the rest.
 */
export function sharingParser(): typeof parse {
  const shapes = new Map<string, Node>();
  return (name, text) => {
    if (typeof text !== 'string' || text.length > MAX_EXPRESSION_LENGTH || UNUSUAL.test(text))
      return parse(name, text);
    const holes = { numbers: [] as number[], names: [] as string[] };
    const shape = text.replace(WORDS, (word) => {
      if (word[0] <= '9') return ` ${holes.numbers.push(Number(word)) - 1} `;
      return word[word.length - 1] <= '9' ? `$${holes.names.push(word) - 1}` : word;
    });
    let root = shapes.get(shape);
    if (root === undefined) {
      const own = parse(name, text);
      // These words are constants to mathjs.
      if (shapes.size === MAX_SHAPES || /Infinity|NaN|true|false|null|undefined/.test(text))
        return own;
      shapes.set(shape, (root = mathjs().parse(shape)));
    }
    return { name, text, root, holes };
  };
}
