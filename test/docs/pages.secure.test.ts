// Runs the blocks of the manual that are marked `secure`. The people in them are played by the minicluster's two users.
import { randomUUID } from 'node:crypto';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { folderWith } from '../support/files.ts';
import * as mini from '../support/secure-cluster.ts';
import { pagesToRun } from './blocks.ts';
import { Reader } from './reader.ts';
import { furnish } from './site.ts';

const localise = (code) =>
  code
    .replaceAll('kinit ann', `kinit -k -t ${mini.keytabOf()} ${mini.principalOf()}`)
    .replaceAll('--principal etl', '--principal guest')
    .replaceAll('etl.keytab', mini.keytabOf('guest'))
    .replaceAll('--proxy-user bob', '--proxy-user guest');

test.concurrent.for(pagesToRun({ secure: true }))(
  '$name',
  { timeout: 900_000 },
  async ({ blocks }, { onTestFinished }) => {
    const folder = folderWith({}, onTestFinished);
    const tag = randomUUID();
    // A `kinit` must not touch the tickets that other tests use.
    const tickets = join(folder, 'tickets');
    copyFileSync(mini.secureEnv.KRB5CCNAME.replace(/^FILE:/, ''), tickets);
    const own = { KRB5CCNAME: `FILE:${tickets}`, TSHELL_MINICLUSTER_DIR: miniclusterLayout().root };
    onTestFinished(async () => {
      const url = `${mini.secureCluster().resourceManagerUrl}/ws/v1/cluster/apps?applicationTags=${tag}`;
      await mini.expectNoSecureLeaks((JSON.parse(await mini.secureGet(url)).apps?.app ?? []).map(({ id }) => id));
    });
    await new Reader(folder, { ...furnish(folder, tag), ...mini.secureEnv, ...own }, localise).read(blocks);
  },
);
