// A second minicluster from start to stop, beside the one that the other tests share.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { miniclusterStatus, stopMinicluster } from '../../src/minicluster/minicluster.ts';
import { identify, isAlive } from '../../src/minicluster/processes.ts';
import { runCli } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';

test('tshell minicluster start, status and stop', { timeout: 600_000 }, async () => {
  const root = `${folderWith()}/a cluster`;
  const env = { TSHELL_MINICLUSTER_DIR: root };
  onTestFinished(() => stopMinicluster({ env }));
  const minicluster = (verb) => runCli(['minicluster', verb], { env });

  const started = await minicluster('start');
  expect(started.stdout, started.stderr).toBe(
    `export HADOOP_CONF_DIR='${root}/conf'\nexport YARN_CONF_DIR='${root}/conf'\n`,
  );
  expect(started.stderr).toContain('waiting for');
  const status = await minicluster('status');
  expect(status).toMatchObject({ code: 0, stdout: expect.stringMatching(/^running\n.*3\.4\.2/) });
  expect(readFileSync(`${root}/conf/core-site.xml`, 'utf8')).toContain(/hdfs:\S+/.exec(status.stdout)[0]);

  const daemons = miniclusterStatus({ env }).daemons.map(({ pid }) => identify(pid));
  expect(daemons.filter(isAlive)).toHaveLength(5);
  expect((await minicluster('stop')).code).toBe(0);
  expect(daemons.filter(isAlive)).toEqual([]);
  expect(await minicluster('status')).toMatchObject({ code: 3, stdout: 'stopped\n' });
});
