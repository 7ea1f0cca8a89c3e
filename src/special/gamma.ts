import * as dd from '../numerics/double-double';
import { stdlibDigamma, stdlibGamma, stdlibLogGamma } from '../numerics/stdlib';
import { type Mapped, mapValues, type Values } from '../core/values';
import { gammaQuotient } from './gamma-quotient';

/** stdlib gives 0 below −170.57, where Γ is still a float64 next to the poles. */
function gamma(x: number): number {
  return x < -170 && !Number.isInteger(x) && x > -Infinity
    ? gammaQuotient([dd.wide(x)], [])
    : stdlibGamma(x);
}

/** stdlib's reflection loses up to 12 digits just left of a pole. */
export function psi(x: number): number {
  if (!(x < 0)) return stdlibDigamma(x);
  const rest = x - Math.round(x);
  return rest === 0 ? NaN : stdlibDigamma(1 - x) - Math.PI / Math.tan(Math.PI * rest);
}

/**
 * Γ(x). It is ±Infinity at ±0, and NaN at the negative whole numbers.
 *
 * @example
 * gammaFunction([0.5, 5]); // [√π, 24]
 */
export function gammaFunction<X extends Values>(x: X): Mapped<X> {
  return mapValues({ x }, gamma);
}

/**
 * ln |Γ(x)|, which is Infinity at the poles.
 *
 * @example
 * logGamma(1000); // 5905.22…
 */
export function logGamma<X extends Values>(x: X): Mapped<X> {
  return mapValues({ x }, stdlibLogGamma);
}

/**
 * 1/Γ(x), which is 0 at the poles of Γ.
 *
 * @example
 * reciprocalGamma([-1, 3]); // [0, 0.5]
 */
export function reciprocalGamma<X extends Values>(x: X): Mapped<X> {
  return mapValues({ x }, (value) =>
    Number.isFinite(value) ? gammaQuotient([], [dd.wide(value)]) : value > 0 ? 0 : NaN,
  );
}

/**
 * ψ(x) = Γ′(x) / Γ(x), which is NaN at the poles.
 *
 * @example
 * digamma(1); // −0.5772…
 */
export function digamma<X extends Values>(x: X): Mapped<X> {
  return mapValues({ x }, psi);
}

/**
 * x! = Γ(x + 1)
 *
 * @example
 * factorialFractional(2.5); // 3.3233…
 */
export function factorialFractional<X extends Values>(x: X): Mapped<X> {
  return mapValues({ x }, (value) =>
    Number.isInteger(value) || !Number.isFinite(value)
      ? gamma(value + 1)
      : gammaQuotient([dd.sum(value, 1)], []),
  );
}
