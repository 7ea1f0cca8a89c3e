import type { Definition } from '../definition';
import { caputo } from './caputo';
import { riemannLiouville } from './riemann-liouville';

/**
 * I^(β(1−α)) d/dt I^((1−β)(1−α)) f. It differs from the Riemann–Liouville derivative by a term in
 * the inner integral's value at the terminal. For a bounded f that value is 0, unless β is 1.
 */
export const hilfer: Definition = {
  ...riemannLiouville,
  maxOrder: 1,
  options: [...riemannLiouville.options, 'beta'],
  required: ['beta'],
  resolve: (_, { beta }) => (beta === 1 ? caputo : riemannLiouville),
};
