import { loadAddon } from '../../src/backends/native/addon';
import { settings } from '../../src/core/settings';

const loaded = loadAddon();
if (typeof loaded === 'string') throw new Error(`The tests need the native addon: ${loaded}`);
export const addon = loaded;

export const ALGORITHMS = ['direct', 'fft', 'multipole'] as const;

/** Changes the settings for the tests of the enclosing block. */
export function useSettings(changes) {
  let saved;
  beforeEach(() => {
    saved = { ...settings() };
    Object.assign(settings(), changes);
  });
  afterEach(() => Object.assign(settings(), saved));
}

/** Declares the tests of `body` for each instruction set that this processor runs. */
export function onEachInstructionSet(body) {
  describe.each(addon.instructionSets)('native %s', (instructionSet) => {
    useSettings({ backend: 'native', instructionSet });
    body();
  });
}

/** Declares the tests of `body` for the JS backend and for each instruction set. */
export function onEachTarget(body) {
  describe('js', () => {
    useSettings({ backend: 'js' });
    body();
  });
  onEachInstructionSet(body);
}
