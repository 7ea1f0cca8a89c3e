import type { FloatArray } from '../core/arrays';
import type { Grid } from '../core/grid';
import { FractionalOrder, type Order, readSignedOrder } from '../core/order';
import { Call } from './call';
import { type DerivativeName, findDefinition, type IntegralName, type Kind } from './catalogue';
import type { Definition } from './definition';
import type { Input, Output } from './input';
import { Method } from './method';
import {
  type AsyncOptions,
  DEFAULT_OPTIONS,
  type OperatorOptions,
  OPTION_NAMES,
  type OptionName,
  type Options,
  readOptions,
} from './options';
import { FractionalStream, type StreamOptions } from './stream/stream';

/** A fractional derivative or integral of one order. */
export class FractionalOperator {
  readonly kind: Kind;
  /** The name of the definition, spelled as in `'riemann_liouville'`. */
  readonly definition: string;
  readonly order: FractionalOrder;
  readonly #formula: Definition;
  readonly #method: Method;

  /** @internal */
  constructor(kind: Kind, spelling: unknown, alpha: Order, options: unknown) {
    const { name, definition } = findDefinition(kind, spelling);
    this.kind = kind;
    this.definition = name;
    this.order = new FractionalOrder(alpha);
    this.#formula = definition;
    const defaults = readOptions(
      options,
      OPTION_NAMES.operator,
      definition.options,
      DEFAULT_OPTIONS,
    );
    this.#method = new Method(definition, this.order.alpha, defaults);
  }

  /** @internal */
  get method(): Method {
    return this.#method;
  }

  /** p, where the error for a smooth function falls like h^p. Infinity if faster than any power. */
  get convergenceOrder(): number {
    return this.#method.scheme.convergenceOrder(this.order.alpha);
  }

  /**
   * Applies the operator to `f` on the grid `x`, and gives one value for each sample.
   *
   * @example
   * op.compute(Math.sin, [0, 0.1, 0.2, 0.3]);
   * op.compute([[1, 2, 4], [1, 3, 9]], 0.1); // two series, step 0.1
   */
  compute<F extends Input, Data extends FloatArray = Float64Array>(
    f: F,
    x: Grid | readonly Grid[],
    options?: Options<Data>,
  ): Output<F, Data> {
    return this.#call(f, x, options, OPTION_NAMES.sync).run() as Output<F, Data>;
  }

  /**
   * As `compute`, but leaves the event loop free. The result is for the samples as they were at
   * the call. Every error, bad input included, is a rejection.
   *
   * @example
   * await op.computeAsync(samples, 0.01, { signal: AbortSignal.timeout(1000) });
   */
  async computeAsync<F extends Input, Data extends FloatArray = Float64Array>(
    f: F,
    x: Grid | readonly Grid[],
    options?: AsyncOptions<Data>,
  ): Promise<Output<F, Data>> {
    return (await this.#call(f, x, options, OPTION_NAMES.async).runAsync()) as Output<F, Data>;
  }

  /**
   * Applies a causal operator to a series that arrives in chunks, with its whole history kept in a
   * few kilobytes.
   *
   * @example
   * const stream = op.stream({ step: 0.01 });
   * stream.push([0, 0.1, 0.3]); // as compute would give
   */
  stream(options: StreamOptions): FractionalStream {
    return new FractionalStream(this.#method, `${this.definition} ${this.kind}`, options);
  }

  #call(f: unknown, x: unknown, given: unknown, names: readonly OptionName[]): Call {
    if (given === undefined) return new Call(this.#method, f, x);
    const options = readOptions(given, names, this.#formula.options, this.#method.options);
    return new Call(new Method(this.#formula, this.order.alpha, options), f, x);
  }
}

/**
 * The derivative of order α by a definition that `getAvailableMethods` lists, such as `'caputo'`,
 * `'riemann_liouville'` (`'RL'`) or `'grunwald_letnikov'` (`'GL'`), in any case, with hyphens or
 * underscores.
 *
 * @example
 * createFractionalDerivative('caputo', 0.5).compute(samples, 0.01);
 */
export function createFractionalDerivative(
  definition: DerivativeName,
  alpha: Order,
  options?: OperatorOptions,
): FractionalOperator {
  return new FractionalOperator('derivative', definition, alpha, options);
}

/**
 * The integral ∫ (t − s)^(α−1) f(s) ds / Γ(α), named `'riemann_liouville'` (`'RL'`) or `'caputo'`,
 * or its `'weyl'`, `'hadamard'`, `'tempered'` or `'riesz_fisher'` form.
 *
 * @example
 * createFractionalIntegral('riemann_liouville', 0.5).compute(samples, 0.01);
 */
export function createFractionalIntegral(
  definition: IntegralName,
  alpha: Order,
  options?: OperatorOptions,
): FractionalOperator {
  return new FractionalOperator('integral', definition, alpha, options);
}

/**
 * The Caputo integral, which is the Riemann–Liouville integral at every order.
 *
 * @example
 * new CaputoIntegral(1.5).compute((t) => t * t, [0, 0.5, 1]);
 */
export class CaputoIntegral extends FractionalOperator {
  constructor(alpha: Order, options?: OperatorOptions) {
    super('integral', 'caputo', alpha, options);
  }
}

/**
 * Half the sum of the left and right operators, with the symbol cos(πα/2)·|k|^α: a derivative for
 * α > 0, the identity for 0, and the integral of order −α for α < 0.
 *
 * @example
 * createRieszFisherOperator(-0.5).compute(samples, 0.01);
 */
export function createRieszFisherOperator(
  alpha: Order,
  options?: OperatorOptions,
): FractionalOperator {
  const order = readSignedOrder('alpha', alpha);
  return new FractionalOperator(
    order < 0 ? 'integral' : 'derivative',
    'riesz_fisher',
    Math.abs(order),
    options,
  );
}
