import {
  add,
  big,
  type Big,
  type BigComplex,
  divide,
  exactProduct,
  exactSum,
  isWhole,
  magnitude,
  multiply,
  multiplyComplex,
  negate,
  ONE,
  rounded,
  shifted,
  toNumber,
  ZERO,
} from './big-float';

/** Each result here is right to about `bits` − 8 bits. */
const GUARD_BITS = 24;

/** Halves z until its Taylor series is short, then squares back. */
export function complexExp(z: BigComplex, bits: number): BigComplex {
  const size = Math.max(magnitude(z.re), magnitude(z.im));
  const halvings = Math.max(0, size + Math.ceil(Math.sqrt(bits)));
  const working = bits + halvings + GUARD_BITS;
  const small = { re: shifted(z.re, -halvings), im: shifted(z.im, -halvings) };
  let value: BigComplex = { re: ONE, im: ZERO };
  for (let k = Math.ceil(working / (halvings - size)); k >= 1; k--) {
    const { re, im } = multiplyComplex(value, small, working);
    value = { re: add(ONE, divide(re, big(k), working), working), im: divide(im, big(k), working) };
  }
  for (let i = 0; i < halvings; i++) value = multiplyComplex(value, value, working);
  return { re: rounded(value.re, bits), im: rounded(value.im, bits) };
}

function exp(x: Big, bits: number): Big {
  return complexExp({ re: x, im: ZERO }, bits).re;
}

/** The principal logarithm of z ≠ 0, to an absolute error, by Newton's method. */
export function complexLog(z: BigComplex, bits: number): BigComplex {
  const size = Math.max(magnitude(z.re), magnitude(z.im));
  const [x, y] = [toNumber(shifted(z.re, -size)), toNumber(shifted(z.im, -size))];
  let log = { re: big(Math.log(Math.hypot(x, y)) + size * Math.LN2), im: big(Math.atan2(y, x)) };
  for (let known = 32; known < bits; known *= 2) {
    const working = Math.min(bits, 2 * known) + GUARD_BITS;
    const inverse = complexExp({ re: negate(log.re), im: negate(log.im) }, working);
    const { re, im } = multiplyComplex(z, inverse, working);
    log = { re: add(log.re, exactSum(re, negate(ONE)), working), im: add(log.im, im, working) };
  }
  return log;
}

function log(x: Big, bits: number): Big {
  return complexLog({ re: x, im: ZERO }, bits).re;
}

export function pi(bits: number): Big {
  return complexLog({ re: negate(ONE), im: ZERO }, bits).im;
}

/** x^y for x > 0, or y = 0. */
export function power(x: Big, y: Big, bits: number): Big {
  if (y.mantissa === 0n) return ONE;
  return exp(exactProduct(y, log(x, bits + Math.max(0, magnitude(y)))), bits);
}

/**
 * From Γ(x) ≈ N^x·e^−N·Σ N^k / (x(x + 1)…(x + k)), the integral up to an N so large that the rest
 * is negligible. It takes about 2·bits terms, and 2|x| more for a negative x.
 */
export function reciprocalGamma(x: Big, bits: number): Big {
  if (x.mantissa <= 0n && isWhole(x)) return ZERO;
  const working = bits + GUARD_BITS;
  const [size, digits] = [Math.abs(toNumber(x)), working * Math.LN2];
  const end = Math.ceil(size + digits + Math.sqrt(2 * size * digits));
  const unit = 1n << BigInt(Math.max(0, -x.exponent));
  const ratio = BigInt(end) * unit;
  let divisor = x.mantissa << BigInt(Math.max(0, x.exponent));
  let sum = 0n;
  for (let term = 1n << BigInt(working), k = 0; ; k++) {
    sum += term;
    divisor += unit;
    term = (term * ratio) / divisor;
    if (k % 16 === 0 && divisor > ratio && (term << BigInt(working)) / sum === 0n) break;
  }
  const logEnd = log(big(end), working + Math.max(0, magnitude(x)));
  const factor = exp(exactSum(big(end), negate(exactProduct(x, logEnd))), working);
  return divide(multiply(x, factor, working), { mantissa: sum, exponent: -working }, bits);
}
