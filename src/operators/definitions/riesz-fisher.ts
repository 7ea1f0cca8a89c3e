import { historySum } from '../../history/even/sum';
import { productTrapezoid } from '../../history/schemes/trapezoid';
import { powerLaw } from '../../history/step-factor';
import type { Definition, Procedure } from '../definition';
import { fourierScheme } from '../fourier/multiplier';
import { bothSides, centered, type FourierSymbol, quarterTurns } from '../schemes/centered';

/** Half the sum of the left and the right operator: cos(πα/2)·|k|^α. */
function symbolOf(order: number): FourierSymbol {
  return { even: quarterTurns(order).even, odd: 0 };
}

export const rieszFisher: Definition = {
  options: ['boundary'],
  schemes: {
    centered: {
      convergenceOrder: () => 2,
      even: (problem, input) => centered(symbolOf(problem.alpha), problem, input),
    },
    fourier: fourierScheme(symbolOf),
  },
};

const trapezoid = powerLaw(productTrapezoid, 1);
const oneSide: Procedure = (problem, input) =>
  historySum(trapezoid(problem.alpha, problem.grid.step), problem, input);

export const rieszFisherIntegral: Definition = {
  options: ['boundary'],
  schemes: {
    trapezoid: {
      convergenceOrder: () => 2,
      even: (problem, input) => bothSides(oneSide, oneSide, 0.5, problem, input),
    },
    fourier: fourierScheme(symbolOf, -1),
  },
};
