import { readChoice } from '../core/errors';
import { BACKEND_TYPES, readThreads, settings } from '../core/settings';
import type { BackendType, InstructionSet } from '../core/settings';
import { NativeKernels } from './native/kernels';
import { findBackend, requireBackend, selectKernels } from './select';

const BACKENDS = ['js', 'native', 'gpu'] as const;

/** How a large call would run now. */
export interface BackendInfo {
  backend: Exclude<BackendType, 'auto'>;
  /** Of the native kernels; null on any other backend. */
  instructionSet: InstructionSet | null;
  /** The most threads that one call uses. */
  threads: number;
  /** The reason for each backend that is missing. */
  unavailable: Partial<Record<BackendType, string>>;
}

/**
 * The defaults for calls that name no backend. They start from `HPFRACC_BACKEND` and
 * `HPFRACC_THREADS`, and each worker thread has its own.
 *
 * @example
 * if (BackendManager.isBackendAvailable('native')) BackendManager.setBackend(BackendType.NATIVE);
 */
export const BackendManager = Object.freeze({
  /** The backends that can run here. `auto` is a way to choose among them, and is not listed. */
  getAvailableBackends(): BackendType[] {
    return BACKENDS.filter((backend) => BackendManager.isBackendAvailable(backend));
  },

  isBackendAvailable(backend: BackendType): boolean {
    const name = readChoice('backend', backend, BACKEND_TYPES);
    return name === 'auto' || typeof findBackend(name) !== 'string';
  },

  /** Throws, and changes nothing, if the backend is unavailable. */
  setBackend(backend: BackendType): void {
    const name = readChoice('backend', backend, BACKEND_TYPES);
    if (name !== 'auto') requireBackend(name);
    settings().backend = name;
  },

  /** The backend that was set: `auto` at first. */
  getCurrentBackend(): BackendType {
    return settings().backend;
  },

  /** Sets the most threads that a native call uses. Results do not depend on it. */
  setThreads(threads: number): void {
    settings().threads = readThreads('threads', threads);
  },

  getInfo(): BackendInfo {
    const unavailable: BackendInfo['unavailable'] = {};
    for (const backend of BACKENDS) {
      const found = findBackend(backend);
      if (typeof found === 'string') unavailable[backend] = found;
    }
    const kernels = selectKernels(undefined, 'historySum', Infinity);
    const native = kernels instanceof NativeKernels;
    return {
      backend: kernels.name,
      instructionSet: native ? kernels.instructionSet : null,
      threads: native ? settings().threads : 1,
      unavailable,
    };
  },
});
