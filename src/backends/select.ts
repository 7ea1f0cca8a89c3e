import { planCache } from '../core/cache';
import { type Backend, BACKENDS, type BackendType, settings } from '../core/settings';
import type { Kernels } from '../kernels/kernels';
import type { Work } from '../kernels/work';
import { requireBackend } from './devices';
import { noKernel } from './missing-kernel';
import { IntelligentBackendSelector } from './selector/selector';

let selector: IntelligentBackendSelector | undefined;

export function currentSelector(): IntelligentBackendSelector {
  if (selector) return selector;
  const { learning, profile } = settings();
  selector = new IntelligentBackendSelector({ enableLearning: learning });
  if (profile !== undefined) selector.loadProfile(profile);
  return selector;
}

export function replaceSelector(next: IntelligentBackendSelector): void {
  // Some plans hold results of kernels, whose last bits depend on where they ran.
  if (!next.enableLearning) planCache.clear();
  selector = next;
}

/** The kernels for a call. A backend that is named is used or refused. */
export function selectKernels(requested: BackendType | undefined): Kernels {
  const backend = requested ?? settings().backend;
  return backend === 'auto' ? currentSelector().kernels : requireBackend(backend);
}

/** As `selectKernels`, for `what` the GPU has no kernel for. */
export function selectCpuKernels(requested: BackendType | undefined, what: string): Kernels {
  const kernels = selectKernels(requested);
  if (kernels.name === 'gpu') throw noKernel('gpu', what);
  return kernels;
}

/** Where these kernels would do this work. */
export function likelyBackend({ name }: Kernels, work: Work): Backend {
  if (name !== 'auto') return name;
  const { router } = currentSelector();
  return BACKENDS[Math.max(0, router.best(router.cellFor(work, false), work))];
}
