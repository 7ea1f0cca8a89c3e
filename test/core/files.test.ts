import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';

import { replaceFile } from '../../src/host/files';
import { useFolder } from '../support/folder';

const inFolder = useFolder();

test('a file that is replaced keeps the permissions that the umask would take', () => {
  const path = inFolder('shared');
  writeFileSync(path, 'old');
  chmodSync(path, 0o666);
  replaceFile(path, 'new');
  expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o777]).toEqual(['new', 0o666]);
});
