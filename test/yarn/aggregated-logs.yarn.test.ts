// The minicluster does not aggregate, so the files are written by the classes that a NodeManager would use.
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LEDGER_FILE, ledgerLine } from '../../src/yarn/logs/ledger.ts';
import { hdfsScratch, putHdfs, readHdfs, removeHdfs, runHadoopJava } from '../support/cluster.ts';
import { confFlags, tshell } from '../support/yarn-shell.ts';

const APP = 'application_1700000000000_12345';
const [AM, EXECUTOR] = [1, 2].map((n) => `container_1700000000000_12345_01_00000${n}`);
/** Longer than a TFile's chunk, and hard to compress. */
const LONG = `é ${randomBytes(900_000).toString('base64')}\n`;
const local = mkdtempSync(join(tmpdir(), 'tshell-logs-'));
const remote = hdfsScratch('logs');

beforeAll(async () => {
  const logs = {
    [AM]: {
      stdout: '',
      stderr: 'from the AM',
      [LEDGER_FILE]: ledgerLine({ role: '1', containerId: EXECUTOR, webAddress: '' }),
    },
    [EXECUTOR]: { stdout: LONG, stderr: 'from the executor\n' },
  };
  for (const [container, files] of Object.entries(logs)) {
    mkdirSync(join(local, APP, container), { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(join(local, APP, container, name), text);
  }
  await runHadoopJava([join(import.meta.dirname, '../hadoop/fixtures/WriteLogs.java'), local, remote, AM, EXECUTOR]);
});

afterAll(async () => {
  rmSync(local, { recursive: true });
  await removeHdfs(remote);
});

const logs = (format, codec, ...args) =>
  tshell(
    'logs',
    APP,
    ...args,
    ...confFlags({
      'hadoop.yarn.log-aggregation.file-formats': format,
      'hadoop.yarn.nodemanager.remote-app-log-dir': `${remote}/${format}-${codec}`,
    }),
  );

test.each(['TFile', 'IFile'].flatMap((format) => ['none', 'gz'].map((codec) => [format, codec])))(
  '%s, %s',
  async (format, codec) => {
    const all = await logs(format, codec);
    expect(all.stdout, all.stderr).toContain(`==> AM, ${AM}, stderr <==\nfrom the AM`);
    expect(all.stdout).toContain(`==> executor 1, ${EXECUTOR}, stderr <==\nfrom the executor\n`);
    const one = await logs(format, codec, '--container', '1', '--file', 'stdout');
    expect(one.stdout === `==> executor 1, ${EXECUTOR}, stdout <==\n${LONG}`).toBe(true);
  },
);

test.each(['TFile', 'IFile'])('a %s that is cut short is an error that names it', async (format) => {
  const file = (codec) =>
    `${remote}/${format}-${codec}/${userInfo().username}/bucket-logs-${format.toLowerCase()}/2345/${APP}/node_1234`;
  await putHdfs(file('cut'), (await readHdfs(file('gz'))).subarray(0, -100));
  expect(await logs(format, 'cut')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining(`${file('cut')}: it is cut short`),
  });
});
