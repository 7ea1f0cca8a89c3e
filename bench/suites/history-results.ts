import { best, type Timing } from '../harness/race';

export const OURS = 'hpfracc';
export const DEFINITIONS = ['grunwald_letnikov', 'caputo'] as const;

/** The peers' L1 weights are differences of powers, which lose up to half their digits. */
export const TOLERANCE = 1e-7;

export interface Work {
  definition: (typeof DEFINITIONS)[number];
  length: number;
  series: number;
  /** Whether every call has an order that no call had before. */
  fresh: boolean;
}

export interface Result extends Work {
  timings: Timing[];
  failures: Record<string, string>;
}

/** Our time with exactly this many threads: unlike a peer, we do not get to pick the best. */
export function ourSeconds({ timings }: Result, threads: number, name: string = OURS): number {
  const own = timings.filter((timing) => timing.name === name);
  return (own.find((timing) => timing.threads === threads) ?? own[0]).seconds;
}

export function leadOver(result: Result, peer: string, threads: number, name?: string): number {
  return (best(result.timings, peer, threads)?.seconds ?? NaN) / ourSeconds(result, threads, name);
}

/** The fastest peer whose result is right, and how many times as long as us it takes. */
export function fastestPeer(result: Result, threads: number): { name: string; ratio: number } {
  const [peer] = result.timings
    .filter(({ name, difference }) => !name.startsWith(OURS) && difference <= TOLERANCE)
    .filter((timing) => timing.threads <= threads)
    .sort((a, b) => a.seconds - b.seconds);
  return { name: peer.name, ratio: peer.seconds / ourSeconds(result, threads) };
}
