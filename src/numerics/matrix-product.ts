/** A row-major matrix inside an array. A stride of −1 makes a Toeplitz matrix of a plain array. */
export interface Matrix {
  readonly data: Float64Array;
  readonly offset: number;
  readonly stride: number;
}

export function matrix(data: Float64Array, offset: number, stride: number): Matrix {
  return { data, offset, stride };
}

/**
 * c += a·b, for a of shape [rows, depth] and b of [depth, columns], with `rows` even and `columns`
 * a multiple of 4. Eight sums and their factors are what V8 can hold in registers.
 */
export function addProduct(
  c: Matrix,
  a: Matrix,
  b: Matrix,
  rows: number,
  columns: number,
  depth: number,
): void {
  const { data: left, stride: leftStride } = a;
  const { data: right, stride: rightStride } = b;
  const sums = c.data;
  for (let row = 0; row < rows; row += 2) {
    for (let column = 0; column < columns; column += 4) {
      const upper = c.offset + row * c.stride + column;
      const lower = upper + c.stride;
      let u0 = sums[upper];
      let u1 = sums[upper + 1];
      let u2 = sums[upper + 2];
      let u3 = sums[upper + 3];
      let l0 = sums[lower];
      let l1 = sums[lower + 1];
      let l2 = sums[lower + 2];
      let l3 = sums[lower + 3];
      // `| 0` spares V8 an overflow check on each index.
      let i = (a.offset + row * leftStride) | 0;
      let j = (b.offset + column) | 0;
      for (const end = (i + depth) | 0; i < end; i = (i + 1) | 0, j = (j + rightStride) | 0) {
        const u = left[i];
        const l = left[(i + leftStride) | 0];
        let factor = right[j];
        u0 += u * factor;
        l0 += l * factor;
        factor = right[(j + 1) | 0];
        u1 += u * factor;
        l1 += l * factor;
        factor = right[(j + 2) | 0];
        u2 += u * factor;
        l2 += l * factor;
        factor = right[(j + 3) | 0];
        u3 += u * factor;
        l3 += l * factor;
      }
      sums[upper] = u0;
      sums[upper + 1] = u1;
      sums[upper + 2] = u2;
      sums[upper + 3] = u3;
      sums[lower] = l0;
      sums[lower + 1] = l1;
      sums[lower + 2] = l2;
      sums[lower + 3] = l3;
    }
  }
}

/** As `addProduct` for one row, with c and a both in `data`. */
export function addRowProduct(
  data: Float64Array,
  to: number,
  from: number,
  b: Matrix,
  columns: number,
  depth: number,
): void {
  const { data: right, stride } = b;
  const end = (from + depth) | 0;
  for (let column = 0; column < columns; column += 4) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let i = from, j = (b.offset + column) | 0; i < end; i = (i + 1) | 0) {
      const value = data[i];
      s0 += value * right[j];
      s1 += value * right[(j + 1) | 0];
      s2 += value * right[(j + 2) | 0];
      s3 += value * right[(j + 3) | 0];
      j = (j + stride) | 0;
    }
    data[to + column] += s0;
    data[to + column + 1] += s1;
    data[to + column + 2] += s2;
    data[to + column + 3] += s3;
  }
}
