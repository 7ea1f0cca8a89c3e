export interface Complex {
  re: number;
  im: number;
}

/** Many complex numbers, as two arrays of one length. Without `im` they are real. */
export interface ComplexArrays {
  readonly re: Float64Array;
  readonly im: Float64Array | undefined;
}

/** A class, since literals would share a shape with every { re, im } of arrays, and V8 would box them. */
class ComplexNumber implements Complex {
  constructor(
    public re: number,
    public im: number,
  ) {}
}

export function complex(re: number, im: number): Complex {
  return new ComplexNumber(re, im);
}

/** By one reduction of the angle and two short series, which is faster than Math.cos and Math.sin. */
export function polar(modulus: number, angle: number): Complex {
  const quarters = Math.floor(angle * (2 / Math.PI) + 0.5);
  let cosine;
  let sine;
  if (Math.abs(quarters) < 1e6) {
    // π/2, in pieces short enough for their whole multiples to be exact.
    const x =
      angle -
      quarters * 1.5707963267341256 -
      quarters * 6.077100506303966e-11 -
      quarters * 2.0222662487959506e-21;
    const y = x * x;
    const z = y * y;
    const odd =
      x +
      x *
        y *
        (-1 / 6 +
          y * (1 / 120) +
          z *
            (-1 / 5040 +
              y * (1 / 362880) +
              z *
                (-1 / 39916800 +
                  y * (1 / 6227020800) +
                  z * (-1 / 1307674368000 + y * (1 / 355687428096000)))));
    const even =
      1 +
      (z *
        (1 / 24 -
          y * (1 / 720) +
          z *
            (1 / 40320 -
              y * (1 / 3628800) +
              z * (1 / 479001600 - y * (1 / 87178291200) + z * (1 / 20922789888000)))) -
        y / 2);
    const sign = 1 - (quarters & 2);
    cosine = sign * (quarters & 1 ? -odd : even);
    sine = sign * (quarters & 1 ? even : odd);
  } else {
    cosine = Math.cos(angle);
    sine = Math.sin(angle);
  }
  return complex(modulus * cosine, modulus * sine);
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
