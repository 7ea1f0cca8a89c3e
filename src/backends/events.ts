import { channel } from 'node:diagnostics_channel';

import type { Backend } from '../core/settings';
import { type AnyKernel, eachKernel, type Kernels } from '../kernels/kernels';

/** What the diagnostics channel `hpfracc:kernel` gets after each call of a kernel. */
export interface KernelEvent {
  /** Such as `historySum`, `mittagLeffler` or `ensemble`. Later releases may add others. */
  kernel: string;
  backend: Backend;
  /** The number of values: samples, points, or paths times steps. */
  size: number;
  milliseconds: number;
  async: boolean;
  /** Set if the call failed or was aborted. */
  error?: unknown;
}

export const kernelChannel = channel('hpfracc:kernel');

const known = new WeakMap<Kernels, Kernels>();

function observe(kernels: Kernels): Kernels {
  function start(
    kernel: string,
    size: number,
    async: boolean,
  ): (failure?: { error: unknown }) => void {
    const begin = performance.now();
    return (failure) => {
      const event: KernelEvent = {
        kernel,
        backend: kernels.name as Backend,
        size,
        milliseconds: performance.now() - begin,
        async,
        ...failure,
      };
      kernelChannel.publish(event);
    };
  }
  return {
    name: kernels.name,
    get hardware(): string | undefined {
      return kernels.hardware;
    },
    has: (kernel) => kernels.has(kernel),
    refusal: kernels.refusal?.bind(kernels),
    allocate: (length) => kernels.allocate(length),
    ...eachKernel(({ size }, name): AnyKernel => {
      const kernel: AnyKernel = kernels[name];
      return {
        run(job): unknown {
          const end = start(name, size(job), false);
          try {
            const result = kernel.run(job);
            end();
            return result;
          } catch (error) {
            end({ error });
            throw error;
          }
        },
        async runAsync(job, signal): Promise<unknown> {
          const end = start(name, size(job), true);
          const result = await kernel.runAsync(job, signal).catch((error: unknown) => {
            end({ error });
            throw error;
          });
          end();
          return result;
        },
      };
    }),
  };
}

/** The same kernels, publishing each call. They stand in only while the channel has a subscriber. */
export function observed(kernels: Kernels): Kernels {
  const wrapped = known.get(kernels) ?? observe(kernels);
  known.set(kernels, wrapped);
  return wrapped;
}
