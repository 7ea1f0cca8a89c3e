import { failure } from '../core/errors';
import { type BackendType, settings } from '../core/settings';
import { jsKernels } from './js/kernels';
import type { Kernels } from './kernels';
import { loadAddon } from './native/addon';
import { NativeKernels } from './native/kernels';

/** Up to this many values, JS takes less time than planning for native code and calling it. */
const JS_UP_TO = { historySum: 8, mittagLeffler: 32 };

let native: NativeKernels | string | undefined;
let warned = false;

/** The native kernels, or why there are none and what to do about it. */
function findNative(): NativeKernels | string {
  if (native === undefined) {
    const addon = loadAddon();
    native =
      typeof addon === 'string'
        ? `the addon did not load (${addon}). Install a C++20 compiler and run ` +
          '"npm rebuild hpfracc" with install scripts allowed; if you bundle, mark hpfracc external'
        : new NativeKernels(addon);
  }
  return native;
}

/** The kernels of a backend, or why there are none. */
export function findBackend(backend: Exclude<BackendType, 'auto'>): Kernels | string {
  if (backend === 'js') return jsKernels;
  return backend === 'native' ? findNative() : 'this version has no GPU kernels';
}

export function requireBackend(backend: Exclude<BackendType, 'auto'>): Kernels {
  const kernels = findBackend(backend);
  if (typeof kernels !== 'string') return kernels;
  throw failure(
    'BACKEND_UNAVAILABLE',
    `The ${backend} backend is unavailable: ${kernels}. The backend "auto" uses what there is.`,
  );
}

/** The kernels for a call on `size` values. A backend that is named is used or refused. */
export function selectKernels(
  requested: BackendType | undefined,
  kernel: keyof typeof JS_UP_TO,
  size: number,
): Kernels {
  const backend = requested ?? settings().backend;
  if (backend !== 'auto') return requireBackend(backend);
  if (size <= JS_UP_TO[kernel]) return jsKernels;
  const kernels = findNative();
  if (typeof kernels !== 'string') return kernels;
  if (!warned) {
    warned = true;
    process.emitWarning(
      `hpfracc is using its slower JS backend: ${kernels}. ` +
        'Set HPFRACC_BACKEND=js to choose it and silence this warning.',
      { code: 'HPFRACC_NO_NATIVE' },
    );
  }
  return jsKernels;
}
