import { trimmed } from './csv';
import { badFile, quoted } from './messages';

export interface Header {
  /** The number of the line where the table starts. */
  readonly line: number;
  /** Without a header, the numbers of the columns. */
  readonly names: readonly string[];
}

function folded(name: string): string {
  return trimmed(name)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^# ?/, '')
    .replace(/[\s_-]+/g, '');
}

/** The columns that a name can mean: those spelled so, or else those that differ in case and spacing. */
export function matches(names: readonly string[], name: string): number[] {
  const exact = [...names.keys()].filter((i) => names[i] === name);
  return exact.length > 0
    ? exact
    : [...names.keys()].filter((i) => folded(names[i]) === folded(name));
}

export function listed(names: readonly string[]): string {
  return names.slice(0, 30).map(quoted).join(', ') + (names.length > 30 ? ', …' : '');
}

/** `#2` is the second column, whatever its name. */
export function numbered(names: readonly string[], name: string): number[] {
  const found = matches(names, name);
  const index = Number(/^#(\d+)$/.exec(name)?.[1]) - 1;
  return found.length === 0 && index >= 0 && index < names.length ? [index] : found;
}

export function findColumn({ names, line }: Header, flag: string, name: string): number {
  const found = numbered(names, name);
  if (found.length === 1) return found[0];
  if (found.length === 0)
    throw badFile(
      `Line ${line} has no column ${quoted(name)} for ${flag}. Its columns are ${listed(names)}.`,
    );
  throw badFile(
    `Line ${line} has ${quoted(name)} in columns ${found.map((i) => i + 1).join(' and ')}. Choose one by its number, as ${flag} '#${found[0] + 1}'.`,
  );
}
