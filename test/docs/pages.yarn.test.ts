// Runs every block of the manual that is not marked, a page at a time. `-t api.md` runs one page.
import { randomUUID } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, test, vi } from 'vitest';
import * as mini from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { pagesToRun } from './blocks.ts';
import { Reader } from './reader.ts';
import { furnish, HDFS_FILES, serveRegistry } from './site.ts';

const hdfs = mini.hdfsScratch('manual');
beforeAll(() => Promise.all(Object.entries(HDFS_FILES).map(([path, bytes]) => mini.putHdfs(`${hdfs}/${path}`, bytes))));
afterAll(() => mini.removeHdfs(hdfs));

// Much of a page's time is spent waiting for YARN.
vi.setConfig({ maxConcurrency: 3, testTimeout: 900_000 });

test.concurrent.for(pagesToRun({ secure: false }))('$name', async ({ blocks }, { onTestFinished }) => {
  const folder = folderWith({}, onTestFinished);
  const tag = randomUUID();
  const env = { ...furnish(folder, tag), ...mini.clusterEnv, ...(await serveRegistry(onTestFinished)) };
  const classPath = readdirSync(mini.jarsDir).map((name) => join(mini.jarsDir, name));
  writeFileSync(join(folder, 'path/hadoop'), `#!/bin/sh\necho '${classPath.join(':')}'\n`, { mode: 0o755 });

  const started = async () =>
    ((await mini.resourceManager(`apps?applicationTags=${tag}`)).apps?.app ?? []).map(({ id }) => id).sort();
  onTestFinished(async () => mini.expectNoLeaks(await started()));

  const localise = async (code) =>
    code
      .replaceAll('hdfs:///', `hdfs://${hdfs}/`)
      .replaceAll('/etc/hadoop/conf', mini.confDir)
      .replaceAll('--queue etl', '--queue adhoc')
      .replace(/(?<=tshell .*)application_\d+_\d+/g, (await started()).at(-1));
  await new Reader(folder, env, localise).read(blocks);
});
