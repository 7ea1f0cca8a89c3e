export interface Complex {
  re: number;
  im: number;
}

/** Many complex numbers, as two arrays of one length. Without `im` they are real. */
export interface ComplexArrays {
  readonly re: Float64Array;
  readonly im: Float64Array | undefined;
}

export function complex(re: number, im: number): Complex {
  return { re, im };
}

export function polar(modulus: number, angle: number): Complex {
  return complex(modulus * Math.cos(angle), modulus * Math.sin(angle));
}

export function add(a: Complex, b: Complex): Complex {
  return complex(a.re + b.re, a.im + b.im);
}

export function scale(a: Complex, factor: number): Complex {
  return complex(a.re * factor, a.im * factor);
}

export function multiply(a: Complex, b: Complex): Complex {
  return complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

/** For |a| from 1e-150 to 1e150. */
export function reciprocal(a: Complex): Complex {
  const factor = 1 / (a.re * a.re + a.im * a.im);
  return complex(a.re * factor, -a.im * factor);
}

/** |re| + |im|: within √2 of the modulus, which is enough for error estimates. */
export function size(a: Complex): number {
  return Math.abs(a.re) + Math.abs(a.im);
}

export function expm1(a: Complex): Complex {
  const growth = Math.expm1(a.re);
  const half = polar(1, a.im / 2);
  const versine = 2 * half.im * half.im;
  return complex(growth - versine * (1 + growth), 2 * half.re * half.im * (1 + growth));
}
