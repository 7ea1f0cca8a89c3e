import type { Work } from './workloads';

interface Measurement {
  /** The time of a call over that of the reference: the median of the rounds, and half the range of their middle half. */
  readonly ratio: number;
  readonly spread: number;
  readonly milliseconds: number;
}

const WARM_UP_MILLISECONDS = 200;
const BATCH_MILLISECONDS = 10;
const ROUNDS = 21;

/** Each round times the reference right before and after the work, so that both meet the same machine. */
export function measure(
  work: Work,
  reference: Work,
  now: () => number = () => performance.now(),
): Measurement {
  const timeOf = (call: Work, least: number): number => {
    const start = now();
    for (let calls = 1; ; calls++) {
      call();
      const elapsed = now() - start;
      if (elapsed >= least) return elapsed / calls;
    }
  };
  timeOf(work, WARM_UP_MILLISECONDS);
  timeOf(reference, BATCH_MILLISECONDS * 4);
  let before = timeOf(reference, BATCH_MILLISECONDS);
  const rounds = Array.from({ length: ROUNDS }, () => {
    const [milliseconds, after] = [
      timeOf(work, BATCH_MILLISECONDS),
      timeOf(reference, BATCH_MILLISECONDS),
    ];
    const ratio = (2 * milliseconds) / (before + after);
    before = after;
    return { ratio, milliseconds };
  }).sort((a, b) => a.ratio - b.ratio);
  return {
    ...rounds[ROUNDS >> 1],
    spread: (rounds[(3 * ROUNDS) >> 2].ratio - rounds[ROUNDS >> 2].ratio) / 2,
  };
}

/** A result past the limit is measured again, and is a regression only if it stays there. */
export function measureAgainst(limit: number, once: () => Measurement): Measurement {
  let best = once();
  for (let retry = 0; retry < 2 && best.ratio > limit; retry++) {
    const next = once();
    if (next.ratio < best.ratio) best = next;
  }
  return best;
}
