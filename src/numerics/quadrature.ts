export interface Quadrature {
  readonly nodes: number[];
  readonly weights: number[];
}

/**
 * The Gauss rule with `count` nodes for a discrete measure on [0, 1]. Stieltjes's procedure gives
 * the recurrence of its orthonormal polynomials, and their changes of sign bracket the nodes.
 */
export function gaussRule(
  { nodes: atoms, weights: masses }: Quadrature,
  count: number,
): Quadrature {
  const total = masses.reduce((sum, mass) => sum + mass);
  const [centres, links]: number[][] = [[], [0]];
  let [before, current] = [atoms.map(() => 0), masses.map((mass) => Math.sqrt(mass / total))];
  for (let k = 0; k < count; k++) {
    centres.push(current.reduce((sum, value, i) => sum + atoms[i] * value * value, 0));
    const next = current.map((value, i) => (atoms[i] - centres[k]) * value - links[k] * before[i]);
    links.push(Math.hypot(...next));
    [before, current] = [current, next.map((value) => value / links[k + 1])];
  }
  const polynomialsAt = (x: number): number[] => {
    const values = [1];
    for (let k = 0; k < count; k++)
      values.push(
        ((x - centres[k]) * values[k] - (k > 0 ? links[k] * values[k - 1] : 0)) / links[k + 1],
      );
    return values;
  };
  const nodesAbove = (x: number): number =>
    polynomialsAt(x).filter((value, k, all) => k > 0 && value < 0 !== all[k - 1] < 0).length;
  const nodes = centres.map((_, j) => {
    let [low, high] = [0, 1];
    for (let i = 0; i < 100; i++) {
      const middle = (low + high) / 2;
      if (nodesAbove(middle) >= count - j) low = middle;
      else high = middle;
    }
    return high;
  });
  const weightAt = (x: number): number =>
    total /
    polynomialsAt(x)
      .slice(0, count)
      .reduce((sum, value) => sum + value * value, 0);
  return { nodes, weights: nodes.map(weightAt) };
}

/** The Gauss–Legendre rule on [0, 1], by Newton's method from the Chebyshev points. */
export function gaussLegendre(count: number): Quadrature {
  const rule: Quadrature = { nodes: [], weights: [] };
  for (let j = 0; j < count; j++) {
    let [x, slope] = [-Math.cos((Math.PI * (j + 0.75)) / (count + 0.5)), 0];
    for (let round = 0; round < 6; round++) {
      let [before, value] = [1, x];
      for (let n = 1; n < count; n++)
        [before, value] = [value, ((2 * n + 1) * x * value - n * before) / (n + 1)];
      slope = (count * (before - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    rule.nodes.push((1 + x) / 2);
    rule.weights.push(1 / ((1 - x * x) * slope * slope));
  }
  return rule;
}
