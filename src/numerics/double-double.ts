/** The unevaluated sum hi + lo: about 32 digits, for magnitudes from 1e-290 to 1e299. */
export interface Wide {
  readonly hi: number;
  readonly lo: number;
}

const SPLITTER = 2 ** 27 + 1;

export function wide(value: number): Wide {
  return { hi: value, lo: 0 };
}

/** What rounding took from `sum` = a + b. */
export function sumError(a: number, b: number, sum: number): number {
  const ofB = sum - a;
  return a - (sum - ofB) + (b - ofB);
}

/** What rounding took from `product` = a·b, by Dekker's splitting. */
export function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** a + b, exactly. */
export function sum(a: number, b: number): Wide {
  const hi = a + b;
  return { hi, lo: sumError(a, b, hi) };
}

/** a·b, exactly. */
export function product(a: number, b: number): Wide {
  const hi = a * b;
  return { hi, lo: productError(a, b, hi) };
}

export function negate(a: Wide): Wide {
  return { hi: -a.hi, lo: -a.lo };
}

export function plus(a: Wide, b: number): Wide {
  const hi = a.hi + b;
  return sum(hi, sumError(a.hi, b, hi) + a.lo);
}

export function add(a: Wide, b: Wide): Wide {
  return plus(plus(a, b.hi), b.lo);
}

export function subtract(a: Wide, b: Wide): Wide {
  return plus(plus(a, -b.hi), -b.lo);
}

export function times(a: Wide, b: number): Wide {
  const hi = a.hi * b;
  return sum(hi, productError(a.hi, b, hi) + a.lo * b);
}

export function multiply(a: Wide, b: Wide): Wide {
  const hi = a.hi * b.hi;
  return sum(hi, productError(a.hi, b.hi, hi) + (a.hi * b.lo + a.lo * b.hi));
}

export function divide(a: Wide, b: Wide): Wide {
  const first = a.hi / b.hi;
  return sum(first, subtract(a, times(b, first)).hi / b.hi);
}

export function isWhole(a: Wide): boolean {
  return Number.isInteger(a.hi) && Number.isInteger(a.lo);
}

const LN2: Wide = { hi: Math.LN2, lo: 2.3190468138462996e-17 };

/** For any positive, finite a. */
export function log(a: Wide): Wide {
  const exponent = Math.round(Math.log2(a.hi));
  const [first, second] = [2 ** -(exponent >> 1), 2 ** ((exponent >> 1) - exponent)];
  const reduced = { hi: a.hi * first * second, lo: a.lo * first * second };
  // 2·atanh(u), with |u| ≤ 0.172.
  const u = divide(plus(reduced, -1), plus(reduced, 1));
  const square = multiply(u, u);
  let series = wide(0);
  for (let k = 41; k >= 1; k -= 2) series = add(multiply(series, square), divide(wide(2), wide(k)));
  return add(multiply(series, u), times(LN2, exponent));
}
