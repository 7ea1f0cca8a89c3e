/** Newton's forward differences Δ^i f[0], for i < count, of the series that starts at `first`. */
export function forwardDifferences(
  input: Float64Array,
  first: number,
  stride: number,
  count: number,
): number[] {
  const forward: number[] = [];
  for (let i = 0; i < count; i++) forward.push(input[first + i * stride]);
  for (let order = 1; order < count; order++) {
    for (let i = count - 1; i >= order; i--) forward[i] -= forward[i - 1];
  }
  return forward;
}
