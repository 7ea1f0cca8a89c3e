// Uses a prebuilt addon if one loads here, and compiles one otherwise. It never fails: without an
// addon the JS backend serves.
'use strict';

const { spawnSync } = require('node:child_process');

const { buildAddon, root } = require('./addon-build');

// In a process of its own, in case the binary is damaged.
const probe = spawnSync(process.execPath, ['-e', "require('node-gyp-build')('.')"], { cwd: root });

if (probe.status !== 0) {
  buildAddon().catch((/** @type {unknown} */ error) => {
    console.warn(`hpfracc: no native addon, so the slower JS backend will serve. ${error}`);
  });
}
