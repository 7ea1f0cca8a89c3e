import { PLAN_CACHE_BYTES } from './limits';
import type { Steps } from './steps';

/** What a cached entry costs beyond its own bytes: key, map slot and object headers. */
const ENTRY_OVERHEAD = 512;

export interface Sized {
  readonly bytes: number;
}

/** Keeps the most recently used values, up to a total size. A larger value is not kept. */
export class ByteBoundedCache<Value extends Sized> {
  private readonly entries = new Map<string, Value>();
  private bytes = 0;

  constructor(private readonly maxBytes: number) {}

  get(key: string): Value | undefined {
    const value = this.entries.get(key);
    if (value !== undefined) {
      this.entries.delete(key);
      this.entries.set(key, value);
    }
    return value;
  }

  /** Returns whether the value was kept. */
  set(key: string, value: Value): boolean {
    this.delete(key);
    const size = value.bytes + ENTRY_OVERHEAD;
    if (size > this.maxBytes) return false;
    if (this.bytes + size > this.maxBytes) {
      // Evicting an eighth at a time keeps the walk from the oldest key off most insertions.
      for (const oldest of this.entries.keys()) {
        if (this.bytes + size <= 0.875 * this.maxBytes) break;
        this.delete(oldest);
      }
    }
    this.entries.set(key, value);
    this.bytes += size;
    return true;
  }

  clear(): void {
    this.entries.clear();
    this.bytes = 0;
  }

  private delete(key: string): void {
    const value = this.entries.get(key);
    if (value === undefined) return;
    this.entries.delete(key);
    this.bytes -= value.bytes + ENTRY_OVERHEAD;
  }
}

export const planCache = new ByteBoundedCache<Sized>(PLAN_CACHE_BYTES);

function remember<Plan extends Sized>(key: string, plan: Plan): Plan {
  planCache.set(key, plan);
  return plan;
}

/** The plan by this key, which must settle its type too. */
export function* cached<Plan extends Sized>(key: string, build: () => Steps<Plan>): Steps<Plan> {
  return (planCache.get(key) as Plan | undefined) ?? remember(key, yield* build());
}

/** As `cached`, for a plan that is built without a pause. */
export function cachedAtOnce<Plan extends Sized>(key: string, build: () => Plan): Plan {
  return (planCache.get(key) as Plan | undefined) ?? remember(key, build());
}

/** As `cached`, for a plan that is one array. */
export function* cachedTable(key: string, build: () => Steps<Float64Array>): Steps<Float64Array> {
  const { table } = yield* cached(key, function* (): Steps<Sized & { table: Float64Array }> {
    const table = yield* build();
    return { table, bytes: table.byteLength };
  });
  return table;
}
