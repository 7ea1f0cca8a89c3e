import {
  flatValues,
  inspectArray,
  type MathMatrix,
  type NdArray,
  type NestedSamples,
  type Samples,
} from '../../core/arrays';
import { failure, unexpected } from '../../core/errors';
import { checkSize, MAX_VALUES } from '../../core/limits';
import { allocate } from '../../core/memory';
import { readRecord, readWhole } from '../../core/options';
import type { SparseMatrix } from '../../kernels/chebyshev';
import { shapeError } from '../autograd/broadcast';
import type { Tensor } from '../autograd/tensor';

/** An undirected graph. An edge may be listed once, or in both directions. */
export interface EdgeList {
  nodes: number;
  /** Pairs of node numbers from 0: nested, or one after another. */
  edges: Samples | NestedSamples | NdArray;
  /** One for each pair. The default is 1. */
  weights?: Samples;
}

/** A symmetric matrix, dense or sparse, or a list of edges. */
export type Adjacency = NestedSamples | NdArray | Tensor | MathMatrix | EdgeList;

type Visit = (from: number, to: number, weight: number) => void;

interface Edges {
  readonly nodes: number;
  /** Whether each edge must come in both directions. */
  readonly matrix: boolean;
  forEach(visit: Visit): void;
}

interface MathSparseMatrix extends MathMatrix {
  forEach(visit: (value: unknown, index: number[]) => void, skipZeros: boolean): void;
}

function listedEdges(given: unknown): Edges {
  const list = readRecord('adjacency', given, ['nodes', 'edges', 'weights']);
  const nodes = readWhole('adjacency.nodes', list.nodes, 1, MAX_VALUES);
  const pairs = inspectArray('adjacency.edges', list.edges);
  if (!pairs) throw unexpected('INVALID_TYPE', 'adjacency.edges', 'an array of pairs', list.edges);
  if (pairs.shape.length === 1 ? pairs.size % 2 !== 0 : String(pairs.shape.slice(1)) !== '2')
    throw shapeError('adjacency.edges', 'pairs', pairs.shape);
  const listed = inspectArray('adjacency.weights', list.weights);
  if (list.weights !== undefined && listed?.size !== pairs.size / 2)
    throw unexpected(
      'INVALID_SHAPE',
      'adjacency.weights',
      `${pairs.size / 2} number(s)`,
      list.weights,
    );
  checkSize('the edges in both directions', pairs.size + nodes);
  const [ends, weights] = [flatValues(pairs), listed && flatValues(listed)];
  ends.forEach((end, i) => {
    if (!(Number.isInteger(end) && end >= 0 && end < nodes))
      readWhole(`an end of edge ${i >> 1}`, end, 0, nodes - 1);
  });
  return {
    nodes,
    matrix: false,
    forEach(visit): void {
      for (let i = 0; i < ends.length; i += 2)
        visit(ends[i], ends[i + 1], weights ? weights[i / 2] : 1);
    },
  };
}

function sideOf(shape: readonly number[]): number {
  if (shape.length === 2 && shape[0] === shape[1] && shape[0] > 0)
    return readWhole('the nodes of adjacency', shape[0], 1, MAX_VALUES);
  throw shapeError('adjacency', 'a square matrix', shape);
}

function readEdges(given: unknown): Edges {
  if ((given as { isSparseMatrix?: unknown } | null | undefined)?.isSparseMatrix === true) {
    const sparse = given as MathSparseMatrix;
    return {
      nodes: sideOf(sparse.size()),
      matrix: true,
      forEach(visit): void {
        sparse.forEach((value, [from, to]) => {
          visit(from, to, value as number);
        }, true);
      },
    };
  }
  const array = inspectArray('adjacency', given);
  if (!array) return listedEdges(given);
  const nodes = sideOf(array.shape);
  const values = flatValues(array);
  return {
    nodes,
    matrix: true,
    forEach(visit): void {
      for (let from = 0, at = 0; from < nodes; from++)
        for (let to = 0; to < nodes; to++) visit(from, to, values[at++]);
    },
  };
}

/** Each edge in the rows of both its ends, and room at the start of each row for the loop. */
function fillRows(edges: Edges): SparseMatrix {
  const starts = new Int32Array(edges.nodes + 1).fill(1, 1);
  edges.forEach((from, to, weight) => {
    if (typeof weight !== 'number' || !(weight >= 0 && weight < 1e290))
      throw unexpected(
        'INVALID_VALUE',
        `the edge from ${from} to ${to}`,
        'a finite weight from 0 up',
        weight,
      );
    if (weight === 0) return;
    starts[from + 1]++;
    starts[to + 1]++;
  });
  for (let row = 0; row < edges.nodes; row++)
    checkSize('the edges in both directions', (starts[row + 1] += starts[row]));
  const [columns, values] = [new Int32Array(starts[edges.nodes]), allocate(starts[edges.nodes])];
  const next = starts.map((start) => start + 1);
  edges.forEach((from, to, weight) => {
    if (weight === 0) return;
    [columns[next[from]], values[next[from]++]] = [to, weight];
    [columns[next[to]], values[next[to]++]] = [from, weight];
  });
  return { starts, columns, values };
}

/** A + I, with each row's diagonal entry first. */
export function readAdjacency(given: unknown): SparseMatrix {
  const edges = readEdges(given);
  const { starts, columns, values } = fillRows(edges);
  // Where in the rows so far each column last stood, and how often it has come in that row.
  const [places, counts] = [new Int32Array(edges.nodes).fill(-1), new Int32Array(edges.nodes)];
  let end = 0;
  for (let row = 0; row < edges.nodes; row++) {
    const [first, last, start] = [starts[row] + 1, starts[row + 1], end++];
    [starts[row], columns[start], values[start]] = [start, row, 0];
    for (let entry = first; entry < last; entry++) {
      const column = columns[entry];
      const weight = values[entry];
      if (places[column] < start) {
        const place = (places[column] = column === row ? start : end++);
        [columns[place], values[place], counts[column]] = [column, weight, 0];
      }
      const known = values[places[column]];
      counts[column]++;
      if (Math.abs(known - weight) > 1e-12 * weight) throw asymmetric(row, column, known, weight);
    }
    for (let entry = start + 1; edges.matrix && entry < end; entry++)
      if (counts[columns[entry]] < 2) throw asymmetric(row, columns[entry], values[entry], 0);
    values[start] += 1;
  }
  starts[edges.nodes] = end;
  return { starts, columns: columns.slice(0, end), values: values.slice(0, end) };
}

function asymmetric(from: number, to: number, one: number, other: number): Error {
  return failure(
    'INVALID_VALUE',
    `Expected an undirected graph for adjacency, but nodes ${from} and ${to} are joined with both the weights ${one} and ${other}. Make it symmetric, as (A + Aᵀ)/2.`,
  );
}
