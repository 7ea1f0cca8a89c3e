/*
 * Steps and the rates of the modes are whole powers of 2^(1/3), the rungs of one ladder. So is each
 * product of the two, and all that depends on it is a row of one table.
 */

const THIRDS = [1, 1.2599210498948732, 1.5874010519681996];

/** The tables run from 2^−112 to 2^16, which serves all but steps far below float64's spacing. */
export const LOWEST_RUNG = -336;
export const RUNGS = 384;

/** 2^(rung/3) */
export function ladder(rung: number): number {
  const third = ((rung % 3) + 3) % 3;
  return THIRDS[third] * 2 ** ((rung - third) / 3);
}

export function rungBelow(value: number): number {
  const rung = Math.floor(3 * Math.log2(value)) + 1;
  return ladder(rung) <= value ? rung : ladder(rung - 1) <= value ? rung - 1 : rung - 2;
}
