import type { Steps } from '../../core/steps';
import { addProduct, matrix } from '../../numerics/matrix-product';
import { SOURCE_MARGIN } from '../fft/convolution';
import type { StreamJob } from '../resume-sum/job';
import { LEAF_SIZE, levelsFor } from './plan';
import { Series } from './series';
import { Tree } from './tree';

const CHUNK_LEAVES = 32;
const CHUNK_SIZE = CHUNK_LEAVES * LEAF_SIZE;
const MAX_NODES = 24;

// Shared by all calls, so nothing may stay in them across a yield.
const source = new Float64Array(LEAF_SIZE + CHUNK_SIZE + SOURCE_MARGIN);
const boxes = new Float64Array(CHUNK_LEAVES * MAX_NODES);
const sums = new Float64Array(CHUNK_SIZE);
/** The near weights, after zeros for the negative lags that a block of four columns reaches. */
const nearWeights = new Float64Array(4 + 2 * LEAF_SIZE);

function sumChunk(series: Series, tree: Tree, begin: number): void {
  const { packed, at, header } = series.plan;
  const { nodes } = header;
  const leaves = Math.min(CHUNK_LEAVES, 2 * Math.ceil((series.length - begin) / (2 * LEAF_SIZE)));
  const end = begin + leaves * LEAF_SIZE;
  series.loadSource(begin - LEAF_SIZE, end, source);

  const leafBoxes = matrix(boxes.fill(0, 0, leaves * nodes), 0, nodes);
  const samples = matrix(source, LEAF_SIZE, LEAF_SIZE);
  addProduct(leafBoxes, samples, matrix(packed, at.leafToNodes, nodes), leaves, nodes, LEAF_SIZE);
  for (let leaf = 0; leaf < leaves; leaf++) {
    tree.advance(boxes, leaf * nodes, begin + (leaf + 1) * LEAF_SIZE <= series.length);
  }

  const leafSums = matrix(sums.fill(0, 0, end - begin), 0, LEAF_SIZE);
  const spread = matrix(packed, at.nodesToLeaf, LEAF_SIZE);
  addProduct(leafSums, leafBoxes, spread, leaves, LEAF_SIZE, nodes);

  // Each output takes the leaf before its own, and its own up to itself.
  for (let k = 0; k < 2 * LEAF_SIZE; k++) nearWeights[4 + k] = packed[at.weights + k];
  const twoLeaves = matrix(source, 0, LEAF_SIZE);
  for (let column = 0; column < LEAF_SIZE; column += 4) {
    const depth = LEAF_SIZE + column + 4;
    const weights = matrix(nearWeights, depth, -1);
    addProduct(matrix(sums, column, LEAF_SIZE), twoLeaves, weights, leaves, 4, depth);
  }
  series.writeResults(begin, end, sums);
}

export function* multipoleSum(series: Series): Steps<void> {
  const levels = Math.max(1, levelsFor(series.length));
  const tree = new Tree(series, new Float64Array(levels * 4 * series.plan.header.nodes), 0);
  for (let begin = 0; begin < series.length; begin += CHUNK_SIZE) {
    if (begin > 0) yield;
    sumChunk(series, tree, begin);
  }
}

export function continueMultipoleSum(job: StreamJob): boolean {
  const series = new Series(job, 0);
  const tree = new Tree(series, job.tree, job.leaf);
  for (let begin = job.begin; begin < job.length; begin += CHUNK_SIZE)
    sumChunk(series, tree, begin);
  return series.finite;
}
