import { BACKENDS } from '../../core/settings';

const FIRST_PAUSE_MILLISECONDS = 1000;
const LONGEST_PAUSE_MILLISECONDS = 600_000;

/** The faults of a backend, as against those of the caller or of the input. */
const FAULTS = ['ERR_HPFRACC_GPU', 'ERR_HPFRACC_NATIVE', 'ERR_HPFRACC_OUT_OF_MEMORY'];

export function isBackendFault(error: unknown): error is Error {
  return FAULTS.includes(String((error as { code?: unknown } | null | undefined)?.code));
}

interface Failure {
  readonly message: string;
  readonly pause: number;
  readonly until: number;
}

/** Keeps a backend that fails away from that kind of work, twice as long each time it fails again. */
export class Health {
  private readonly failures = new Map<string, Failure>();
  private readonly warned = new Set<number>();

  constructor(private readonly now: () => number) {}

  /** Why the backend is resting, if it is. */
  refusal(backend: number, kind: string): string | undefined {
    if (this.failures.size === 0) return undefined;
    const failure = this.failures.get(`${backend} ${kind}`);
    const left = failure ? failure.until - this.now() : 0;
    if (!failure || left <= 0) return undefined;
    return `it failed, and is tried again in ${Math.ceil(left / 1000)} s (${failure.message})`;
  }

  failed(backend: number, kind: string, { message }: Error, next: number): void {
    // Calls that were under way together count as one failure.
    if (this.refusal(backend, kind)) return;
    const key = `${backend} ${kind}`;
    const last = this.failures.get(key)?.pause ?? FIRST_PAUSE_MILLISECONDS / 2;
    const pause = Math.min(2 * last, LONGEST_PAUSE_MILLISECONDS);
    this.failures.set(key, { message, pause, until: this.now() + pause });
    if (this.warned.has(backend)) return;
    this.warned.add(backend);
    process.emitWarning(
      `The ${BACKENDS[backend]} backend of hpfracc failed: ${message} The call goes on with the ` +
        `${BACKENDS[next]} backend, as will others that fail, with no further warning.`,
      { code: 'HPFRACC_BACKEND_FAILED' },
    );
  }

  succeeded(backend: number, kind: string): void {
    if (this.failures.size > 0) this.failures.delete(`${backend} ${kind}`);
  }
}
