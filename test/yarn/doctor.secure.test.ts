// What doctor says of logins that fail, and a launch with handed tokens and no login.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { findTool } from '../../src/minicluster/kerberos.ts';
import { runCli, startShell } from '../support/cli.ts';
import {
  expectNoSecureLeaks,
  handedTokens,
  keytabOf,
  principalOf,
  secureEnv,
  secureReport,
} from '../support/secure-cluster.ts';

const folder = mkdtempSync(join(tmpdir(), 'tshell-doctor-'));
afterAll(() => rmSync(folder, { recursive: true }));

const noTicket = { ...secureEnv, KRB5CCNAME: `FILE:${folder}/none` };

function kinit(name, ...args) {
  const env = { ...secureEnv, KRB5CCNAME: `FILE:${folder}/${name}` };
  execFileSync(findTool('kinit', process.env), [...args, '-k', '-t', keytabOf('guest'), 'guest'], { env });
  return env;
}

async function expectFailure(env, flags, step, advice) {
  const { code, stdout, stderr } = await runCli(['doctor', ...flags], { env });
  expect(stdout, stderr).toMatch(new RegExp(`${step}\\W+FAILED`));
  expect(stderr).toMatch(advice);
  expect(code).toBe(3);
}

test('no ticket', () => expectFailure(noTicket, [], 'Kerberos', /No Kerberos credentials.*run kinit/s));

test('an expired ticket, after which kinit is enough for a shell that is running', async () => {
  const env = kinit('brief', '-l', '3s');
  const klist = findTool('klist', process.env);
  await expect.poll(() => spawnSync(klist, ['-s'], { env }).status, { timeout: 30_000, interval: 500 }).toBe(1);
  // In the second in which a ticket ends, klist calls it expired, but GSSAPI still uses it.
  await sleep(1000);
  await expectFailure(env, [], 'Kerberos', /expired.*run kinit/s);
  const shell = startShell(['--master', 'local[1]'], { env });
  onTestFinished(() => shell.end());
  const cell = "sc.fs.mkdir('hdfs:after-kinit'); sc.fs.ls('hdfs:.').map(({ path }) => path).join()";
  const refused = await shell.run(cell);
  expect(refused.stderr, refused.stdout).toMatch(/expired.*run kinit/s);
  kinit('brief');
  const { stdout, stderr } = await shell.run(cell);
  expect(stdout, stderr).toContain('/user/guest/after-kinit');
});

test('a clock that is an hour off', () => {
  const env = kinit('skewed');
  const file = env.KRB5CCNAME.replace('FILE:', '');
  // The first field of a ticket cache's header is how far Kerberos is to shift this machine's clock, in seconds.
  const cache = readFileSync(file);
  expect(cache.toString('hex', 0, 8)).toBe('0504000c00010008');
  cache.writeInt32BE(3600, 8);
  writeFileSync(file, cache);
  return expectFailure(env, [], 'ResourceManager', /Clock skew too great.*Set this machine's clock/s);
});

test('a service principal that the KDC does not know', () => {
  // The KDC refuses before any connection is made.
  const flags = ['--conf', 'spark.hadoop.dfs.namenode.http-address=nn-alias:9870'];
  return expectFailure(secureEnv, flags, 'HDFS', /HTTP\/nn-alias.*not found in Kerberos database.*host name/s);
});

test('a principal of another realm', () =>
  expectFailure(
    noTicket,
    ['--principal', 'guest@OTHER.TEST', '--keytab', keytabOf('guest')],
    'Kerberos',
    /OTHER\.TEST.*realm/s,
  ));

test("a server's principal in a realm that krb5.conf lacks", () =>
  expectFailure(
    secureEnv,
    ['--conf', 'spark.hadoop.yarn.resourcemanager.principal=yarn/_HOST@OTHER.TEST'],
    'ResourceManager',
    /realm OTHER\.TEST.*krb5\.conf/s,
  ));

test('the trace shows the steps of a login', async () => {
  const { stderr } = await runCli(['cluster'], { env: { ...secureEnv, NODE_DEBUG: 'tshell-sasl' } });
  expect(stderr).toMatch(/NEGOTIATE.*KERBEROS GSSAPI yarn\/localhost.*INITIATE, \d+ bytes.*SUCCESS/s);
});

test('handed tokens run a job as their owner, with no ticket', { timeout: 300_000 }, async () => {
  const file = await handedTokens(folder);
  // The AM's own connections, to the scheduler and to a node, are by token too.
  const flags = ['--conf', 'spark.hadoop.hadoop.rpc.protection=integrity'];
  const { code, stdout, stderr } = await runCli(['doctor', ...flags], {
    env: { ...noTicket, HADOOP_TOKEN_FILE_LOCATION: file, COLUMNS: '200' },
  });
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).toContain(`${principalOf('guest')}, from the tokens`);
  const [id] = /application_\d+_\d+/.exec(stdout);
  await expectNoSecureLeaks([id]);
  expect(await secureReport(id)).toMatchObject({ user: 'guest', finalStatus: 'SUCCEEDED' });
  // The tokens are not cancelled with the application.
  expect(await runCli(['cluster'], { env: { ...noTicket, HADOOP_TOKEN_FILE_LOCATION: file } })).toMatchObject({
    code: 0,
  });
});
