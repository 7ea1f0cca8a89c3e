import { failure } from '../core/errors';
import type { Backend } from '../core/settings';
import type { AnyKernel } from '../kernels/kernels';

export function noKernel(backend: Backend, subject: string): Error {
  return failure(
    'NOT_SUPPORTED',
    `The ${backend} backend has no kernel for ${subject}. Give the backend "auto" or "native" for this call.`,
  );
}

/** Stands where a backend lacks a kernel. */
export function refusing(backend: Backend, subject: string): AnyKernel {
  const refuse = (): never => {
    throw noKernel(backend, subject);
  };
  return { run: refuse, runAsync: refuse };
}
