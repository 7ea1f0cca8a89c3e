/** 1/n! for n below 64. */
export const INVERSE_FACTORIALS = [1];
for (let n = 1; n < 64; n++) INVERSE_FACTORIALS.push(INVERSE_FACTORIALS[n - 1] / n);
