import { MAX_ORDER } from '../core/limits';
import { CATALOGUE, type DerivativeName, findName } from './catalogue';
import type { Definition } from './definition';

export interface SchemeProperties {
  name: string;
  maxOrder: number;
  /** Whether it takes uneven grids, periodic data, and streams; and whether f must be a function. */
  uneven: boolean;
  periodic: boolean;
  streams: boolean;
  needsFunction: boolean;
  /** p, where the error for a smooth function falls like h^p. */
  convergenceOrder(alpha: number): number;
}

export interface DefinitionProperties {
  /** Orders start at 0. */
  maxOrder: number;
  /** The options that it takes beyond those of every operator, and the ones that must be given. */
  options: string[];
  requiredOptions: string[];
  /** The default comes first. */
  schemes: SchemeProperties[];
}

export interface MethodProperties {
  name: string;
  derivative: DefinitionProperties;
  /** Set if `createFractionalIntegral` knows the name too. */
  integral?: DefinitionProperties;
}

function propertiesOf(definition: Definition): DefinitionProperties {
  const { maxOrder = MAX_ORDER, options, required = [], schemes, logarithmic } = definition;
  return {
    maxOrder,
    options: [...options],
    requiredOptions: [...required],
    schemes: Object.entries(schemes).map(([name, scheme]) => ({
      name,
      maxOrder: Math.min(maxOrder, scheme.maxOrder ?? maxOrder),
      uneven: 'uneven' in scheme || 'ofFunction' in scheme,
      periodic: 'periodic' in scheme,
      streams: 'sum' in scheme && !logarithmic,
      needsFunction: 'ofFunction' in scheme,
      convergenceOrder: (alpha) => scheme.convergenceOrder(alpha),
    })),
  };
}

/**
 * The names of all definitions.
 *
 * @example
 * getAvailableMethods(); // ['caputo', 'grunwald_letnikov', …]
 */
export function getAvailableMethods(): string[] {
  return Object.keys(CATALOGUE.derivative);
}

/**
 * The orders, options and schemes of a definition.
 *
 * @example
 * getMethodProperties('RL').derivative.schemes.map(({ name }) => name); // ['l1', 'l1-2', …]
 */
export function getMethodProperties(definition: DerivativeName): MethodProperties {
  const name = findName(getAvailableMethods(), definition);
  const tables: Record<string, Record<string, Definition>> = CATALOGUE;
  const derivative = propertiesOf(tables.derivative[name]);
  return name in tables.integral
    ? { name, derivative, integral: propertiesOf(tables.integral[name]) }
    : { name, derivative };
}
