// The clusters' own downloads are cached, so on a machine that has run them once they test nothing.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ensureNative, nativeLibraryPath } from '../../src/minicluster/jars.ts';
import { folderWith } from '../support/files.ts';

test("Hadoop's native library is fetched into an empty cache", async () => {
  const folder = join(folderWith({}), 'native');
  await ensureNative(folder, { env: process.env, onProgress() {} });
  expect(readdirSync(nativeLibraryPath(folder))).toEqual([expect.stringMatching(/^libhadoop\./)]);
});
