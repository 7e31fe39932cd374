import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { loadHadoopConf } from '../../../src/hadoop/conf/load.ts';
import { encodeCredentials } from '../../../src/hadoop/security/credentials.ts';
import { textOf } from '../../../src/hadoop/webhdfs/http.ts';
import { webRequest } from '../../../src/hadoop/webhdfs/login.ts';
import { openHdfs, webHdfsFor } from '../../../src/hadoop/webhdfs/open.ts';
import { runCli } from '../../support/cli.ts';
import { runHadoopJava } from '../../support/cluster.ts';
import { folderWith, storageWith } from '../../support/files.ts';
import { serveHttp } from '../../support/http.ts';
import { caFile, me, secureCluster, secureEnv, secureGet, secureLayout } from '../../support/secure-cluster.ts';

Object.assign(process.env, secureEnv);
const access = loadHadoopConf(secureEnv);
const { client } = openHdfs(access, '/');
const root = `/tmp/login-${randomUUID()}`;
const noTicket = { ...secureEnv, KRB5CCNAME: 'FILE:/nonexistent' };

afterEach(() => vi.unstubAllEnvs());
afterAll(() => client.remove(root, { recursive: true }));

function tokenFile(token) {
  const file = `${folderWith()}/tokens`;
  writeFileSync(file, encodeCredentials({ tokens: new Map([[token.service, token]]), secrets: new Map() }));
  return file;
}

test('writes and reads with the ticket, as the user or for another', async () => {
  await client.mkdirs(root, { permission: '777' });
  await client.write(`${root}/mine`, [Buffer.from('secret')], { permission: '600' });
  expect([await text(client.read(`${root}/mine`)), (await client.status(`${root}/mine`)).owner]).toEqual([
    'secret',
    me,
  ]);
  const guest = openHdfs({ ...access, user: 'guest', proxyUser: 'guest' }, '/').client;
  await guest.write(`${root}/theirs`, []);
  expect((await client.status(`${root}/theirs`)).owner).toBe('guest');
  await expect(text(guest.read(`${root}/mine`))).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
});

test("a token serves Hadoop's Java client, and tshell and its executors, with no ticket", async () => {
  await client.write(`${root}/shared`, [Buffer.from('by token')], { permission: '600' });
  const env = async () => ({ ...noTicket, HADOOP_TOKEN_FILE_LOCATION: tokenFile(await client.delegationToken(me)) });
  const java = [
    `-Djava.security.krb5.conf=${secureEnv.KRB5_CONFIG}`,
    'org.apache.hadoop.fs.FsShell',
    '-cat',
    `${root}/shared`,
  ];
  expect(await runHadoopJava(java, { conf: secureLayout.conf, env: await env() })).toBe('by token');
  const cell = `sc.textFile('hdfs://${root}/shared').first()`;
  expect(await runCli(['--master', 'local[1]', '-e', cell], { env: await env() })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('by token'),
  });
});

test('a token can be renewed and cancelled, and a replaced token file is used at once', async () => {
  const token = await client.delegationToken(me);
  expect(await client.renewToken(token)).toBeGreaterThan(Date.now());
  await client.cancelToken(token);
  vi.stubEnv('HADOOP_TOKEN_FILE_LOCATION', tokenFile(token));
  await expect(client.status('/')).rejects.toMatchObject({ code: 'TOKEN_EXPIRED' });
  vi.stubEnv('HADOOP_TOKEN_FILE_LOCATION', tokenFile(await client.delegationToken(me)));
  expect((await client.status('/')).type).toBe('DIRECTORY');
});

test('with no ticket it says to run kinit', async () => {
  const { code, stderr } = await runCli(['--master', 'local[1]', '-e', "sc.fs.ls('hdfs:///')"], { env: noTicket });
  expect([code, stderr]).toEqual([expect.toBeOneOf([1, 2, 3]), expect.stringContaining('kinit')]);
});

test('does not fall back to a server without Kerberos, unless allowed to', async () => {
  const asked = [];
  const authority = await serveHttp(({ url }, response) => {
    asked.push(url);
    response.writeHead(200, { 'content-type': 'application/json' }).end('{"boolean":true}');
  });
  const remove = (extra) =>
    webHdfsFor({ ...access, conf: { ...access.conf, ...extra } }, { scheme: 'webhdfs', authority }).remove('/x');
  await expect(remove()).rejects.toMatchObject({ code: 'SIMPLE_AUTH_REFUSED' });
  expect(asked.join()).not.toContain('user.name');
  expect(await remove({ 'ipc.client.fallback-to-simple-auth-allowed': 'true' })).toBe(true);
  expect(asked.at(-1)).toContain(`user.name=${me}`);
});

test('HTTPS_ONLY and swebhdfs: work with the CA file, and are refused without it', async () => {
  const httpsOnly = { 'hadoop.dfs.http.policy': 'HTTPS_ONLY' };
  const storage = storageWith({ env: secureEnv, conf: { ...httpsOnly, 'ssl.caFile': caFile } });
  await storage.write(storage.locate(`hdfs://${root}/tls`), [Buffer.from('over TLS')]);
  const address = `swebhdfs://${access.conf['dfs.namenode.https-address']}${root}/tls`;
  expect(await text(storage.read(storage.locate(address)))).toBe('over TLS');
  for (const [conf, path] of [
    [httpsOnly, `hdfs://${root}/tls`],
    [{}, address],
  ]) {
    await expect(storageWith({ env: secureEnv, conf }).findFiles(path)).rejects.toMatchObject({
      message: expect.stringMatching(/self.signed certificate/),
      remedy: expect.stringContaining('ssl.caFile'),
    });
  }
  expect(() => storageWith({ conf: { 'ssl.caFile': secureEnv.KRB5_CONFIG } })).toThrow('holds no PEM certificate');
});

test('the CA file holds for https: files too', async () => {
  const storage = storageWith({ conf: { 'ssl.caFile': caFile } });
  const page = storage.locate(
    `https://${access.conf['dfs.namenode.https-address']}/jmx?qry=Hadoop:name=NameNodeStatus,*`,
  );
  expect(await text(storage.read(page))).toContain('"SecurityEnabled" : true');
});

test('logs in to a NodeManager, which refuses those who do not', async () => {
  const { nodes } = JSON.parse(await secureGet(`${secureCluster().resourceManagerUrl}/ws/v1/cluster/nodes`));
  const url = `http://${nodes.node[0].nodeHTTPAddress}/ws/v1/node/info`;
  expect((await fetch(url)).status).toBe(401);
  expect(await textOf(await webRequest(access, 'GET', url, { timeoutMs: 60_000 }), 60_000)).toContain('nodeInfo');
});
