import type { Grid } from '../core/grid';
import { FractionalOrder, type Order } from '../core/order';
import { Call } from './call';
import { type DerivativeName, findDefinition, type IntegralName } from './catalogue';
import type { Definition } from './definition';
import type { Input, Output } from './input';
import { DEFAULT_OPTIONS, OPTION_NAMES, readOptions } from './options';
import type { AsyncOptions, CallOptions, OperatorOptions, Options } from './options';

/** A fractional derivative or integral of one order. Its lower terminal is the first grid point. */
export class FractionalOperator {
  readonly kind: 'derivative' | 'integral';
  /** The name of the definition, spelled as in `'riemann_liouville'`. */
  readonly definition: string;
  readonly order: FractionalOrder;
  readonly #rule: Definition;
  readonly #defaults: Readonly<CallOptions>;

  /** @internal */
  constructor(kind: Definition['kind'], spelling: unknown, alpha: Order, options: unknown) {
    const { name, definition } = findDefinition(kind, spelling);
    this.kind = kind;
    this.definition = name;
    this.order = new FractionalOrder(alpha);
    this.#rule = definition;
    this.#defaults = readOptions(options, OPTION_NAMES.operator, definition, DEFAULT_OPTIONS);
  }

  /** p, where the error for a smooth function falls like h^p. */
  get convergenceOrder(): number {
    return this.#rule.convergenceOrder(this.order.alpha);
  }

  /**
   * Applies the operator to `f` on the grid `x`, and gives one value for each sample.
   *
   * @example
   * op.compute(Math.sin, [0, 0.1, 0.2, 0.3]);
   * op.compute([[1, 2, 4], [1, 3, 9]], 0.1); // two series, step 0.1
   */
  compute<F extends Input>(f: F, x: Grid, options?: Options): Output<F> {
    return this.#call(f, x, options, OPTION_NAMES.sync).run() as Output<F>;
  }

  /**
   * As `compute`, but leaves the event loop free. The result is for the samples as they were at
   * the call. Every error, bad input included, is a rejection.
   *
   * @example
   * await op.computeAsync(samples, 0.01, { signal: AbortSignal.timeout(1000) });
   */
  async computeAsync<F extends Input>(f: F, x: Grid, options?: AsyncOptions): Promise<Output<F>> {
    return (await this.#call(f, x, options, OPTION_NAMES.async).runAsync()) as Output<F>;
  }

  #call(f: unknown, x: unknown, options: unknown, names: readonly string[]): Call {
    const checked = readOptions(options, names, this.#rule, this.#defaults);
    return new Call(this.#rule, this.order.alpha, f, x, checked);
  }
}

/**
 * The derivative of order α by a definition: `'caputo'`, `'riemann_liouville'` (`'RL'`) or
 * `'grunwald_letnikov'` (`'GL'`), in any case, with hyphens or underscores.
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
 * The integral ∫ (t − s)^(α−1) f(s) ds / Γ(α), named `'riemann_liouville'` (`'RL'`) or `'caputo'`.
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
