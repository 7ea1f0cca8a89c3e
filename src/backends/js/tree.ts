import { levelsFor } from '../history-plan';
import { addRowProduct, matrix } from './product';
import type { Series } from './series';

/**
 * The multipole tree of one series, fed one leaf after another. For each level it keeps the moments
 * and the locals of the pair of boxes being filled. docs/algorithms.md describes the method.
 */
export class Tree {
  private readonly nodes: number;
  private readonly levels: number;
  /** [levels + 1, moments | locals, 2·nodes]. The locals of the last level stay zero. */
  private readonly state: Float64Array;

  constructor(private readonly series: Series) {
    this.nodes = series.plan.header.nodes;
    this.levels = levelsFor(series.length);
    this.state = new Float64Array((this.levels + 1) * 4 * this.nodes);
  }

  /** Takes the moments of leaf number `leaf` from `boxes` at `at`, and leaves its locals there. */
  advance(leaf: number, boxes: Float64Array, at: number): void {
    const { nodes, state } = this;
    // A new pair starts at as many levels as the leaf's number has trailing zeros.
    const starting = 31 - Math.clz32(leaf & -leaf);
    for (let level = Math.min(starting, this.levels) - 1; level >= 0; level--) {
      this.descend(level, leaf >> (level + 1));
    }
    const moments = this.momentsAt(0, leaf);
    for (let i = 0; i < nodes; i++) {
      state[moments + i] = boxes[at + i];
      boxes[at + i] = state[moments + 2 * nodes + i];
    }
    for (let level = 0, box = leaf; box % 2 === 1 && level + 1 < this.levels; level++) {
      box >>= 1;
      this.ascend(level, box);
    }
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
    addRowProduct(state, locals, parent, matrix(packed, at.parentToChildren, width), width, nodes);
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
