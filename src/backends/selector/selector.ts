import { readChoice, unexpected } from '../../core/errors';
import { readNumber, readRecord } from '../../core/options';
import { type Backend, BACKENDS } from '../../core/settings';
import { readPath } from '../../host/files';
import { readStored, writeStored } from '../../host/stored';
import type { Kernels } from '../../kernels/kernels';
import { installedDevices } from '../devices';
import { GPU } from './cost-model';
import { hardwareOf, packTimings, type Profile, PROFILE_FORMAT, unpackTimings } from './profile';
import { routedKernels } from './routed-kernels';
import { type Devices, Router } from './router';
import { readWorkload, type WorkloadCharacteristics } from './workload';

export interface SelectorOptions {
  /** Without learning, the same call always runs on the same backend. The default is true. */
  enableLearning?: boolean;
  /** Gives the time in milliseconds. The default is `performance.now`. */
  clock?: () => number;
}

export interface BackendEstimate {
  backend: Backend;
  milliseconds: number;
  /** The timings that the estimate rests on. With fewer than 3, it is mostly the cost model's. */
  samples: number;
  /** The bytes to and from the device, which the estimate includes. */
  transferBytes: number;
  /** Why the backend cannot take this work now. */
  unavailable?: string;
}

export interface Explanation {
  backend: Backend;
  reason: string;
  /** Those that can take the work come first, fastest first. */
  estimates: BackendEstimate[];
}

function summary({ backend, milliseconds, samples }: BackendEstimate): string {
  const source = samples < 3 ? 'by the cost model' : `by its last ${samples} timings`;
  return `${backend} should take ${Number(milliseconds.toPrecision(2))} ms, ${source}`;
}

/**
 * Chooses the backend of each kernel call under `auto`: at first by a cost model, then by timings.
 * `BackendManager.getSelector()` is the one in use.
 *
 * @example
 * const selector = new IntelligentBackendSelector({ enableLearning: true });
 * selector.selectBackend({ operationType: 'fractional_derivative', dataSize: 10000 }); // 'native'
 * BackendManager.setSelector(selector);
 */
export class IntelligentBackendSelector {
  readonly enableLearning: boolean;
  /** @internal */
  readonly router: Router;
  /** @internal */
  readonly kernels: Kernels;

  constructor(options?: SelectorOptions);
  /** @internal */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- Only the first is published.
  constructor(options: SelectorOptions, devices: Devices);
  constructor(options: SelectorOptions = {}, devices: Devices = installedDevices) {
    const { enableLearning = true, clock } = readRecord('options', options, [
      'enableLearning',
      'clock',
    ]);
    if (clock !== undefined && typeof clock !== 'function')
      throw unexpected('INVALID_TYPE', 'options.clock', 'a function', clock);
    this.enableLearning = readChoice('options.enableLearning', enableLearning, [true, false]);
    this.router = new Router(
      this.enableLearning,
      options.clock ?? ((): number => performance.now()),
      devices,
    );
    this.kernels = routedKernels(this.router);
  }

  /** The backend that it holds to be the fastest for this work. */
  selectBackend(workload: WorkloadCharacteristics): Backend {
    const { work, async } = readWorkload(workload);
    return BACKENDS[Math.max(0, this.router.best(this.router.cellFor(work, async), work))];
  }

  /** Adds a timing of your own, unless learning is off. The first of its kind counts as a warm-up. */
  record(workload: WorkloadCharacteristics, backend: Backend, milliseconds: number): void {
    const { work, async, passes } = readWorkload(workload);
    const index = BACKENDS.indexOf(readChoice('backend', backend, BACKENDS));
    const time = readNumber('milliseconds', milliseconds, 0, 1e12) / passes;
    if (this.enableLearning) this.router.learn(this.router.cellFor(work, async), work, index, time);
  }

  /** What `selectBackend` gives, with the reason and the estimate for each backend. */
  explain(workload: WorkloadCharacteristics): Explanation {
    const { work, async, passes } = readWorkload(workload);
    const cell = this.router.cellFor(work, async);
    const estimates = BACKENDS.map((backend, i): BackendEstimate => {
      const unavailable = this.router.refusal(i, work);
      return {
        backend,
        milliseconds: passes * cell.estimate(i, work),
        samples: cell.tracks[i].ratios.length,
        transferBytes: i === GPU ? passes * work.bytes : 0,
        ...(unavailable === undefined ? {} : { unavailable }),
      };
    }).sort(
      (a, b) =>
        Number('unavailable' in a) - Number('unavailable' in b) || a.milliseconds - b.milliseconds,
    );
    const reasons = estimates.map((each) =>
      each.unavailable === undefined
        ? summary(each)
        : `${each.backend} is out: ${each.unavailable}`,
    );
    return { backend: this.selectBackend(workload), reason: `${reasons.join('; ')}.`, estimates };
  }

  /** Writes what it has learnt to this file, which is replaced only once the new one is whole. */
  saveProfile(path: string | URL): void {
    const { devices, timings } = this.router;
    const profile: Profile = { hardware: hardwareOf(devices), timings: packTimings(timings) };
    writeStored(readPath('path', path), PROFILE_FORMAT, profile);
  }

  /**
   * Replaces what it has learnt by a saved profile, and gives true. One that is missing, damaged or
   * from other hardware changes nothing, and gives false with a warning.
   */
  loadProfile(path: string | URL): boolean {
    const file = readPath('path', path);
    const hardware = hardwareOf(this.router.devices);
    try {
      this.router.timings = unpackTimings(readStored(file, PROFILE_FORMAT), hardware);
      return true;
    } catch (error) {
      process.emitWarning(
        `hpfracc ignores the selector profile ${file}. ${(error as Error).message}`,
        { code: 'HPFRACC_PROFILE_IGNORED' },
      );
      return false;
    }
  }
}
