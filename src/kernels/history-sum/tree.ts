import { addRowProduct, matrix } from '../../numerics/matrix-product';
import type { Series } from './series';

/**
 * The multipole tree of one series, fed one leaf after another. For each level it keeps the moments
 * and the locals of the pair of boxes being filled. docs/algorithms.md describes the method.
 */
export class Tree {
  private readonly nodes: number;
  private readonly levels: number;

  /** `state` is as StreamJob.tree, and `leaf` is the number of the open leaf. */
  constructor(
    private readonly series: Series,
    private readonly state: Float64Array,
    private leaf: number,
  ) {
    this.nodes = series.plan.header.nodes;
    this.levels = state.length / (4 * this.nodes);
  }

  /**
   * Leaves the locals of the open leaf in `boxes` at `at`. If the leaf is complete, takes its
   * moments from there, and opens the next one.
   */
  advance(boxes: Float64Array, at: number, complete: boolean): void {
    const { nodes, state, levels } = this;
    const moments = this.momentsAt(0, this.leaf);
    for (let i = 0; i < nodes; i++) {
      if (complete) state[moments + i] = boxes[at + i];
      boxes[at + i] = state[moments + 2 * nodes + i];
    }
    if (!complete) return;
    // A pair ends at as many levels as the next leaf's number has trailing zeros.
    let [level, pair] = [0, ++this.leaf];
    for (; (pair & 1) === 0 && level < levels; level++) {
      pair /= 2;
      if (level + 1 < levels) this.ascend(level, pair - 1);
    }
    for (; level > 0; pair *= 2) this.descend(--level, pair);
  }

  /** The box's locals follow 2·nodes later. */
  private momentsAt(level: number, box: number): number {
    return (4 * level + (box & 1)) * this.nodes;
  }

  private clear(at: number, count: number): void {
    for (let i = at; i < at + count; i++) this.state[i] = 0;
  }

  private ascend(level: number, pair: number): void {
    const { nodes, state } = this;
    const { packed, at } = this.series.plan;
    const parent = this.momentsAt(level + 1, pair);
    const merge = matrix(packed, at.childrenToParent, nodes);
    this.clear(parent, nodes);
    addRowProduct(state, parent, this.momentsAt(level, 0), merge, nodes, 2 * nodes);
  }

  /** The locals of a new pair, from its parent's locals and the moments of the pair before it. */
  private descend(level: number, pair: number): void {
    const { nodes, state } = this;
    const { packed, at, header } = this.series.plan;
    const width = 2 * nodes;
    const moments = this.momentsAt(level, 0);
    const locals = moments + width;
    const parent = this.momentsAt(level + 1, pair) + width;
    const transfer = at.transfers + level * width * width;
    this.clear(locals, width);
    const split = matrix(packed, at.parentToChildren, width);
    if (level + 1 < this.levels) addRowProduct(state, locals, parent, split, width, nodes);
    // The earlier box takes only the earlier box of the pair before: it touches the later one.
    addRowProduct(state, locals, moments, matrix(packed, transfer, width), nodes, nodes);
    const later = matrix(packed, transfer + nodes, width);
    addRowProduct(state, locals + nodes, moments, later, nodes, width);

    if (pair !== 1) return;
    for (let column = 0; column < header.terminalCount; column++) {
      const coefficient = this.series.terminalCoefficient(column);
      const terms = at.terminalNodes + (level * header.terminalCount + column) * width;
      for (let i = 0; i < width; i++) state[locals + i] += coefficient * packed[terms + i];
    }
  }
}
