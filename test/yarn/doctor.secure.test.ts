// What doctor says of logins that fail, and a launch with handed tokens and no login.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { encodeCredentials } from '../../src/hadoop/security/credentials.ts';
import { fromUrlString, HDFS_TOKEN_KIND } from '../../src/hadoop/webhdfs/tokens.ts';
import { findTool } from '../../src/minicluster/kerberos.ts';
import { runCli } from '../support/cli.ts';
import {
  expectNoSecureLeaks,
  keytabOf,
  principalOf,
  secureCluster,
  secureEnv,
  secureGet,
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

test('an expired ticket', async () => {
  const env = kinit('brief', '-l', '3s');
  const klist = () => execFileSync(findTool('klist', process.env), ['-s'], { env });
  await expect
    .poll(
      () =>
        Promise.resolve()
          .then(klist)
          .then(
            () => 'valid',
            () => 'expired',
          ),
      { timeout: 30_000, interval: 500 },
    )
    .toBe('expired');
  await expectFailure(env, [], 'Kerberos', /expired.*run kinit/s);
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
    /OTHER\.TEST.*realm in krb5\.conf/s,
  ));

test('the trace shows the steps of a login', async () => {
  const { stderr } = await runCli(['cluster'], { env: { ...secureEnv, NODE_DEBUG: 'tshell-sasl' } });
  expect(stderr).toMatch(/NEGOTIATE.*KERBEROS GSSAPI yarn\/localhost.*INITIATE, \d+ bytes.*SUCCESS/s);
});

test('handed tokens run a job as their owner, with no ticket', { timeout: 300_000 }, async () => {
  const { resourceManagerUrl, nameNodeUrl, defaultFs } = secureCluster();
  const tickets = kinit('guest').KRB5CCNAME;
  const post = ['-H', 'Content-Type: application/json', '-d', '{"renewer":"yarn"}'];
  const yarn = await secureGet(`${resourceManagerUrl}/ws/v1/cluster/delegation-token`, { tickets, args: post });
  const query = `op=GETDELEGATIONTOKEN&renewer=yarn&kind=${HDFS_TOKEN_KIND}&service=${new URL(defaultFs).host}`;
  const hdfs = await secureGet(`${nameNodeUrl}/webhdfs/v1/?${query}`, { tickets });
  const tokens = new Map([
    ['yarn', fromUrlString(JSON.parse(yarn).token)],
    ['hdfs', fromUrlString(JSON.parse(hdfs).Token.urlString)],
  ]);
  const file = join(folder, 'tokens');
  writeFileSync(file, encodeCredentials({ tokens, secrets: new Map() }));

  const { code, stdout, stderr } = await runCli(['doctor'], {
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
