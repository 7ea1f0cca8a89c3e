import { loaded, requireBackend } from '../../src/backends/devices';
import { gpuKernels } from '../../src/backends/gpu/kernels';
import { GPU } from '../../src/backends/selector/cost-model';

export const STAND_IN_PATH = process.env.HPFRACC_TEST_GPU?.endsWith('.node')
  ? process.env.HPFRACC_TEST_GPU
  : undefined;

/** The CUDA addon as built against test/cuda/stand-in, if that is what is being tested. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
export const standInAddon = STAND_IN_PATH && require(STAND_IN_PATH);

/** The library refuses to load the stand-in, so it is put in place from here, with no probe run yet. */
export function installStandIn() {
  return (loaded[GPU] = gpuKernels(standInAddon, requireBackend('native')));
}
