// Runs an application with a keytab, then looks for its secrets in everything that it showed or left behind.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { containerCredentials } from '../../src/hadoop/security/credentials.ts';
import { containerProcesses } from '../../src/minicluster/processes.ts';
import { runCli, startShell } from '../support/cli.ts';
import {
  expectNoSecureLeaks,
  keytabOf,
  me,
  secureCluster,
  secureEnv,
  secureGet,
  secureLayout,
  secureReport,
} from '../support/secure-cluster.ts';

const PAGES = ['jobs', 'stages', 'executors', 'cache', 'classpath', 'settings', 'metrics'];

/** Raw, in hex, and in base64 wherever it stands in a longer text, such as a token in a URL. */
function spellings(secret: Buffer): string[] {
  const encoded = [0, 1, 2].flatMap((skip) =>
    ['base64', 'base64url'].map((encoding) => secret.subarray(skip).toString(encoding).slice(0, -4)),
  );
  return [secret.toString('latin1'), secret.toString('hex'), secret.join(), ...encoded];
}

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

test('no secret, token or key shows anywhere', { timeout: 300_000 }, async () => {
  const state = mkdtempSync(join(tmpdir(), 'tshell-secrets-'));
  onTestFinished(() => rmSync(state, { recursive: true }));
  const env = { ...secureEnv, KRB5CCNAME: 'FILE:/nonexistent', TSHELL_STATE_DIR: state, NODE_DEBUG: 'tshell-sasl' };
  const login = ['--principal', me, '--keytab', keytabOf()];
  const events = ['--conf', 'spark.eventLog.enabled=true', '--conf', `spark.eventLog.dir=file://${state}/events`];
  const shell = startShell(['--master', 'yarn', '--num-executors', '1', ...login, ...events], { env });
  onTestFinished(() => shell.end());
  const ran = await shell.run("sc.range(10).sum() + ' in ' + sc.applicationId");
  expect(ran.stdout, ran.stderr).toContain('45 in application_');
  const [id] = /application_\d+_\d+/.exec(ran.stdout);
  const failed = await shell.run(
    "sc.range(1).map(() => { throw new Error('on purpose'); }).count()\nsc.textFile('/absent').count()\n:conf",
  );
  expect(failed.stderr).toContain('on purpose');

  const places = new Map<string, string>();
  const read = (path: string) => places.set(path, readFileSync(path, 'latin1')).get(path);
  // A keytab ends with its last key, of 16 bytes or more, and a version number.
  const secrets = new Map([['keytab', readFileSync(keytabOf()).subarray(-20, -4)]]);
  const containers = containerProcesses(secureLayout.nodes).filter(({ applicationId }) => applicationId === id);
  for (const pid of [shell.child.pid, ...containers.map(({ pid }) => pid)]) {
    read(`/proc/${pid}/cmdline`);
    const file = /\bHADOOP_TOKEN_FILE_LOCATION=([^\0]+)/.exec(read(`/proc/${pid}/environ`))?.[1];
    if (!file) continue;
    const held = containerCredentials({ HADOOP_TOKEN_FILE_LOCATION: file });
    for (const { kind, password } of held.tokens.values()) secrets.set(`${kind} of ${pid}`, Buffer.from(password));
    secrets.set('tshell.secret', Buffer.from(held.secrets.get('tshell.secret')));
    // The search must find a secret where one is.
    expect(readFileSync(file, 'latin1')).toContain(spellings(secrets.get('tshell.secret'))[0]);
    read(`/proc/${pid}/cwd/launch_container.sh`);
  }
  expect([...secrets.keys()].join()).toMatch(/(?=.*YARN_AM_RM_TOKEN)(?=.*HDFS_DELEGATION_TOKEN)/);

  const [url] = /http:\/\/127\.0\.0\.1:\d+\/(?!proxy)\S*/.exec((await shell.run(':ui')).stdout);
  for (const page of PAGES) {
    const response = await fetch(new URL(page, url));
    expect(response.status).toBe(200);
    places.set(page, await response.text());
  }
  const staging = `${secureCluster().nameNodeUrl}/webhdfs/v1/user/${me}/.tshell/staging/${id}?op=GETFILESTATUS`;
  expect(JSON.parse(await secureGet(staging)).FileStatus.permission).toBe('700');
  const logs = await runCli(['logs', id], { env: secureEnv });
  expect(logs.stdout, logs.stderr).toContain('container_');
  const { stdout, stderr } = await shell.end();
  await expectNoSecureLeaks([id]);
  places.set('output', stdout + stderr).set('logs', logs.stdout + logs.stderr);
  places.set('report', JSON.stringify(await secureReport(id)));
  expect(filesIn(join(state, 'events'))).not.toEqual([]);
  for (const file of filesIn(state)) read(file);

  const leaks = [...secrets].flatMap(([name, secret]) =>
    [...places]
      .filter(([, text]) => spellings(secret).some((form) => text.includes(form)))
      .map(([place]) => `${name} in ${place}`),
  );
  expect(leaks).toEqual([]);
});
