import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { loadHadoopConf } from '../../src/hadoop/conf/load.ts';
import { ResourceManager } from '../../src/hadoop/yarn/resource-manager.ts';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { createEnvironment } from '../../src/storage/environment.ts';
import { submissionTokens } from '../../src/yarn/credentials/obtain.ts';
import { runCli } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { handedTokens, keytabOf, me, secureCluster, secureEnv, TOKEN_LIFETIME_MS } from '../support/secure-cluster.ts';

Object.assign(process.env, secureEnv);
const access = loadHadoopConf(secureEnv);

async function nodesWith(conf, extra = {}) {
  const rm = new ResourceManager({ ...access, ...extra, conf: { ...access.conf, ...conf } });
  return rm.nodes().finally(() => rm.close());
}

test.each(['authentication', 'integrity', 'privacy'])('talks to the ResourceManager with %s', async (level) => {
  const flags = ['cluster', '--conf', `spark.hadoop.hadoop.rpc.protection=${level}`];
  const byToken = { KRB5CCNAME: 'FILE:/nonexistent', HADOOP_TOKEN_FILE_LOCATION: await handedTokens(folderWith()) };
  for (const [way, env] of Object.entries({ Kerberos: {}, 'a token': byToken })) {
    const { stdout, stderr } = await runCli(flags, { env: { ...secureEnv, ...env, NODE_DEBUG: 'tshell-sasl' } });
    expect(stdout, stderr).toContain('RUNNING');
    expect(stderr).toContain(`${way} and ${level}`);
  }
});

test('the user is whom auth_to_local makes of the principal', () => {
  const userWith = (rules) => {
    const values = { 'hadoop.hadoop.security.auth_to_local': rules };
    return createEnvironment(resolveSettings([{ source: 'test', values }]).settings, secureEnv).hadoop.user;
  };
  const rule = 'RULE:[1:$1@$0](.*@TSHELL.TEST)s/@.*/_local/';
  expect([userWith(`${rule} DEFAULT`), userWith(`DEFAULT ${rule}`)]).toEqual([`${me}_local`, me]);
});

test("checks the server's principal", async () => {
  const key = 'yarn.resourcemanager.principal';
  await expect(nodesWith({ [key]: 'rm/_HOST@TSHELL.TEST' })).rejects.toThrow('says that it is yarn/localhost');
  expect(await nodesWith({ [key]: 'rm/_HOST@TSHELL.TEST', [`${key}.pattern`]: 'yarn/*' })).toHaveLength(2);
});

test('does not go on with a server that offers no Kerberos', async () => {
  // The port for ApplicationMasters takes tokens alone.
  const address = access.conf['yarn.resourcemanager.scheduler.address'];
  await expect(nodesWith({ 'yarn.resourcemanager.address': address })).rejects.toMatchObject({
    code: 'SIMPLE_AUTH_REFUSED',
  });
});

test('minicluster start --secure prints all that a terminal needs to log in', async () => {
  const own = { TSHELL_MINICLUSTER_DIR: miniclusterLayout().root };
  const none = Object.fromEntries(Object.keys(secureEnv).map((name) => [name, '']));
  const { stdout, stderr } = await runCli(['minicluster', 'start', '--secure'], { env: { ...none, ...own } });
  const env = Object.fromEntries([...stdout.matchAll(/^export (\w+)='?(.*?)'?$/gm)].map((match) => match.slice(1)));
  expect(Object.keys(env), stderr).toEqual(['HADOOP_CONF_DIR', 'YARN_CONF_DIR', 'KRB5_CONFIG', 'KRB5CCNAME']);
  expect(env).toEqual(secureEnv);
});

test('a keytab logs in without a ticket, and only some may act for others', async () => {
  const env = { ...secureEnv, KRB5CCNAME: 'FILE:/nonexistent' };
  const guest = [
    'cluster',
    '--conf',
    'tshell.kerberos.principal=guest',
    '--conf',
    `tshell.kerberos.keytab=${keytabOf('guest')}`,
  ];
  expect(await runCli(guest, { env })).toMatchObject({ code: 0, stdout: expect.stringContaining('RUNNING') });
  expect(await runCli(['cluster'], { env })).toMatchObject({ code: 3, stderr: expect.stringContaining('run kinit') });
  const posing = await runCli([...guest, '--conf', 'tshell.proxyUser=hdfs'], { env });
  expect(posing).toMatchObject({ code: 3, stderr: expect.stringContaining('is not allowed to impersonate hdfs') });
  expect(await nodesWith({}, { proxyUser: 'guest' })).toHaveLength(2);
});

test('gets one token for each file system, and learns when it expires', async () => {
  const { defaultFs } = secureCluster();
  const obtain = (values) =>
    submissionTokens({
      environment: createEnvironment(resolveSettings([{ source: 'test', values }]).settings, secureEnv),
      added: async () => ({ artifacts: [] }),
      signal: new AbortController().signal,
      warning: expect.unreachable,
    });
  const asked = Date.now();
  const { tokens, expiries } = await obtain({ 'spark.yarn.access.namenodes': `${defaultFs}/data` });
  expect([...tokens.values()]).toMatchObject([{ kind: 'HDFS_DELEGATION_TOKEN', service: new URL(defaultFs).host }]);
  expect(Buffer.from([...tokens.values()][0].identifier).toString('latin1')).toContain('yarn');
  expect(expiries.hadoopfs).toBeGreaterThanOrEqual(asked + TOKEN_LIFETIME_MS);
  expect(expiries.hadoopfs).toBeLessThanOrEqual(Date.now() + TOKEN_LIFETIME_MS);

  // To a client, the same NameNode under another name is another file system, unless tokens are filed by address.
  const { host, hostname, port } = new URL(defaultFs);
  const other = `${hostname === 'localhost' ? '127.0.0.1' : 'localhost'}:${port}`;
  const place = `hdfs://${other}/data`;
  const byName = { 'hadoop.hadoop.security.token.service.use_ip': 'false' };
  const services = async (values) =>
    [...(await obtain({ ...byName, ...values })).tokens.values()].map((t) => t.service);
  const logs = { 'hadoop.yarn.nodemanager.remote-app-log-dir': place };
  expect(await services(logs)).toEqual([host]);
  for (const values of [
    { 'yarn.access.hadoopFileSystems': place },
    { 'spark.yarn.access.namenodes': place },
    { 'yarn.stagingDir': place },
    { ...logs, 'hadoop.yarn.log-aggregation-enable': 'true' },
  ])
    expect(await services(values), JSON.stringify(values)).toEqual([host, other]);

  for (const prefix of ['security.credentials', 'yarn.security.credentials', 'spark.yarn.security.tokens'])
    expect((await obtain({ [`${prefix}.hadoopfs.enabled`]: 'false' })).tokens.size).toBe(0);
});
