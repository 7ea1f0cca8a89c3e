import type { Precision } from '../../core/settings';
import { inPieces, type Steps } from '../../core/steps';
import {
  capacityFor,
  type HistoryAlgorithm,
  HistoryPlan,
  LEAF_SIZE,
  MIN_CAPACITY,
  MIN_SINGLE_FFT,
} from '../../kernels/history-sum/plan';
import type { HistoryScheme, LagFunction } from '../scheme';
import { interpolationFor, nodesFor } from './interpolation';

const VALUES_PER_STEP = 1024;

/** The rounding of a direct sum grows with its length, and would pass the bound of single precision. */
const MAX_SINGLE_TAPS = 2 ** 17;

function tabulate(to: Float64Array, at: number, f: LagFunction, count: number): Steps<void> {
  return inPieces(
    count,
    (begin, end) => {
      for (let lag = begin; lag < end; lag++) to[at + lag] = f(lag);
    },
    VALUES_PER_STEP,
  );
}

function* fillTree(
  { packed, at, header, levels }: HistoryPlan,
  scheme: HistoryScheme,
): Steps<void> {
  const { nodes } = header;
  const interpolation = interpolationFor(nodes);
  const { distances } = interpolation;
  packed.set(interpolation.leafToNodes, at.leafToNodes);
  packed.set(interpolation.nodesToLeaf, at.nodesToLeaf);
  packed.set(interpolation.childrenToParent, at.childrenToParent);
  packed.set(interpolation.parentToChildren, at.parentToChildren);

  const width = 2 * nodes;
  let terminalAt = at.terminalNodes;
  for (let level = 0; level < levels; level++) {
    const boxSize = LEAF_SIZE * 2 ** level;
    if (scheme.damped) yield; // Such weights can be slow to evaluate.
    // Rows are the earlier pair's boxes and columns the later pair's. Each block is symmetric.
    const transfer = at.transfers + level * width * width;
    const setBlock = (block: number, i: number, j: number, value: number): void => {
      packed[block + i * width + j] = packed[block + j * width + i] = value;
    };
    for (let i = 0; i < nodes; i++) {
      for (let j = i; j < nodes; j++) {
        const lag = boxSize * (1 + distances[i] + distances[j]);
        const oneBoxApart = scheme.weight(lag);
        setBlock(transfer, i, j, oneBoxApart);
        setBlock(transfer + nodes, i, j, scheme.weight(lag + boxSize));
        setBlock(transfer + nodes * width, i, j, 0); // Neighbours: left to the level below.
        setBlock(transfer + nodes * width + nodes, i, j, oneBoxApart);
      }
    }
    // Sample n spans n ± ½, so box b starts at b·boxSize − ½.
    for (const { column } of scheme.terminals ?? []) {
      for (const box of [2, 3]) {
        for (const distance of distances) {
          packed[terminalAt++] = column(boxSize * (box + distance) - 0.5);
        }
      }
    }
  }
}

/** Tabulates a scheme for series of up to `reach` samples. */
export function* buildPlan(
  scheme: HistoryScheme,
  algorithm: HistoryAlgorithm,
  reach: number,
  precision: Precision = 64,
): Steps<HistoryPlan> {
  const { head = [], terminals = [] } = scheme;
  const rules = [...head, ...terminals.map((terminal) => terminal.coefficient)];
  const startSamples = Math.max(0, ...rules.map((rule) => rule.length));
  const tree = algorithm === 'multipole';
  const nodes = tree ? nodesFor(scheme) : 0;
  const taps = tree ? MIN_CAPACITY : Math.min(reach, scheme.taps ?? reach);
  // Weights that need the most nodes are too steep for the range of float32.
  const single =
    precision === 32 && nodes < 24 && (algorithm !== 'direct' || taps <= MAX_SINGLE_TAPS);
  const plan = new HistoryPlan({
    algorithm,
    capacity: capacityFor(single && algorithm === 'fft' ? Math.max(reach, MIN_SINGLE_FFT) : reach),
    taps,
    differences: scheme.differences ?? 0,
    shift: scheme.shift ?? 0,
    startSamples,
    headLength: head.length,
    terminalCount: terminals.length,
    nodes: single && nodes === 12 ? 8 : nodes,
    single,
  });

  const { packed, at, terminalLength } = plan;
  rules.forEach((rule, row) => {
    for (let i = 0; i < startSamples; i++) {
      packed[at.start + row * startSamples + i] = i < rule.length ? rule[i] : 0;
    }
  });
  yield* tabulate(packed, at.weights, scheme.weight, plan.header.taps);
  for (const [j, { column }] of terminals.entries()) {
    yield* tabulate(packed, at.terminals + j * terminalLength, column, terminalLength);
  }
  if (tree) yield* fillTree(plan, scheme);
  return plan;
}
