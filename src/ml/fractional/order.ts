import { unexpected } from '../../core/errors';
import { FractionalOrder, type Order, readOrder } from '../../core/order';
import { shapeError } from '../autograd/broadcast';
import { type Node, scalar } from '../autograd/node';
import { Tensor } from '../autograd/tensor';

/** A fixed order, or a tensor of one value for an order that is learnt. */
export type OrderLike = Order | Tensor;

export function readScalar(name: string, given: unknown): Node {
  if (typeof given === 'number' || given instanceof FractionalOrder) return scalar(Number(given));
  if (!(given instanceof Tensor))
    throw unexpected(
      'INVALID_TYPE',
      name,
      'a number or a tensor of one value',
      given,
      'Of a BoundedAlphaParameter, pass value().',
    );
  if (given.data.length === 1) return given.node;
  throw shapeError(name, 'one value', given.shape);
}

export function readOrderNode(given: unknown): Node {
  const node = readScalar('alpha', given);
  readOrder(node.data[0]);
  return node;
}
