// Builds the addon of a clone if any of its sources is newer than it, and fails if it cannot.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { addonPath, buildAddon, root } = require('./addon-build');

/** @type {(file: string) => number} */
const modified = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const native = path.join(root, 'native');
const sources = fs
  .readdirSync(native, { recursive: true, encoding: 'utf8' })
  .map((file) => path.join(native, file));
const newest = Math.max(...[path.join(root, 'binding.gyp'), ...sources].map(modified));

if (newest > modified(addonPath)) {
  console.log('Compiling the native addon…');
  buildAddon().catch((/** @type {unknown} */ error) => {
    console.error(String(error));
    process.exitCode = 1;
  });
}
