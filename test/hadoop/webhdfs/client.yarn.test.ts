// Against the real daemons. A fault is provoked by a relay in front of them that spoils one answer.
import { randomBytes } from 'node:crypto';
import { userInfo } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebHdfs } from '../../../src/hadoop/webhdfs/client.ts';
import { webHdfsFor } from '../../../src/hadoop/webhdfs/open.ts';
import {
  cluster,
  hdfsScratch,
  listHdfs,
  putHdfs,
  readHdfs,
  removeHdfs,
  statHdfs,
  webHdfs,
} from '../../support/cluster.ts';
import { closedPort, serveHttp } from '../../support/http.ts';

const root = hdfsScratch('webhdfs');
const file = `${root}/blocks`;
const content = randomBytes(300_000);
const user = userInfo().username;
const clientOf = (urls = [cluster().nameNodeUrl], { as = user, ...extra } = {}) =>
  new WebHdfs({ urls, access: { conf: {}, user: as }, tokenAddress: 'test:1', label: 'hdfs://test', ...extra });

beforeAll(() => putHdfs(file, content, { blockSize: 2 ** 17 }));
afterAll(() => removeHdfs(root));

/** `spoil` sees each request with the NameNode's answer, and returns true if it has answered instead. */
async function relay(spoil) {
  const address = await serveHttp(async (request, response) => {
    const real = await fetch(cluster().nameNodeUrl + request.url, { method: request.method, redirect: 'manual' });
    const location = real.headers.get('location');
    if (spoil({ request, response, location })) return;
    response.writeHead(real.status, location ? { location } : {}).end(await real.text());
  });
  return `http://${address}`;
}

const refuse = (response, status, exception, message) =>
  response.writeHead(status).end(JSON.stringify({ RemoteException: { exception, message } }));

test('tells where the blocks are', async () => {
  const blocks = await clientOf().blocks(file);
  expect(blocks.map(({ startOffset, locations }) => [startOffset, locations[0].hostName])).toEqual(
    [0, 2 ** 17, 2 ** 18].map((offset) => [offset, 'localhost']),
  );
});

test("creates files with the site's umask, replication and block size", async () => {
  const conf = { 'fs.permissions.umask-mode': 'u=rwx,g=rx,o=', 'dfs.replication': '2', 'dfs.blocksize': '1m' };
  const client = webHdfsFor({ conf, user }, { scheme: 'webhdfs', authority: new URL(cluster().nameNodeUrl).host });
  await client.write(`${root}/made`, [content]);
  expect(await statHdfs(`${root}/made`)).toMatchObject({ permission: '640', replication: 2, blockSize: 2 ** 20 });
});

test('acts as its user, and reports a refusal that comes in the middle of a large upload', async () => {
  await clientOf().mkdirs(`${root}/mine`);
  const large = Array.from({ length: 200 }, () => content);
  await expect(clientOf(undefined, { as: 'nobody' }).write(`${root}/mine/no`, large)).rejects.toMatchObject({
    code: 'PERMISSION_DENIED',
    message: expect.stringMatching(/^Cannot write hdfs:\/\/test\/tmp.*user=nobody[^\n]*$/),
  });
});

test('names a quota that is used up, even when the DataNode hangs up without a word', async () => {
  const folder = `${root}/quota`;
  await clientOf().mkdirs(folder);
  await webHdfs('PUT', folder, { op: 'SETQUOTA', storagespacequota: '1000' });
  const rude = await serveHttp((request) => request.socket.destroy());
  let asked = 0;
  const url = await relay(
    ({ response }) => ++asked === 1 && response.writeHead(307, { location: `http://${rude}/` }).end(),
  );
  for (const client of [clientOf([url]), clientOf()]) {
    await expect(client.write(`${folder}/x`, Array(200).fill(content))).rejects.toThrow(
      /DiskSpace quota .* is exceeded/,
    );
  }
  expect(await listHdfs(folder)).toEqual(['x']);
});

test('goes past NameNodes that are down or standing by, and stays with the active one', async () => {
  let asked = 0;
  const standby = await serveHttp((_, response) => refuse(response, 403, 'StandbyException', `standby ${++asked}`));
  const client = clientOf([`http://${await closedPort()}`, `http://${standby}`, cluster().nameNodeUrl]);
  expect((await client.status(file)).length).toBe(content.length);
  expect((await buffer(client.read(file))).equals(content)).toBe(true);
  expect(asked).toBeLessThanOrEqual(1);
});

test('a NameNode that hangs does not hold up the first call', async () => {
  const silent = await serveHttp(() => {});
  const client = clientOf([`http://${silent}`, cluster().nameNodeUrl], { timeoutMs: 3_600_000 });
  expect((await client.status(file)).type).toBe('FILE');
});

test('waits through a failover', async () => {
  let asked = 0;
  const url = await relay(({ response }) => ++asked <= 3 && refuse(response, 403, 'StandbyException', 'standby'));
  expect((await clientOf([url]).status(file)).type).toBe('FILE');
});

test('names every NameNode and its fault when none is active', async () => {
  const [down, silent] = [await closedPort(), await serveHttp(() => {})];
  const error = await clientOf([`http://${down}`, `http://${silent}`], { timeoutMs: 200 })
    .status('/')
    .catch((e) => e);
  expect(error).toMatchObject({ code: 'HDFS_UNREACHABLE', fault: 'cluster' });
  expect(error.message).toMatch(new RegExp(`${down}: .*\n.*${silent}: no answer`));
});

test('a rename whose answer was lost is not reported as failed', async () => {
  await putHdfs(`${root}/from`, 'x');
  let asked = 0;
  const url = await relay(({ request }) => ++asked === 1 && request.socket.destroy());
  await clientOf([url]).rename(`${root}/from`, `${root}/to`);
  expect(String(await readHdfs(`${root}/to`))).toBe('x');
});

test('reads and writes go round a dead DataNode', async () => {
  const dead = await closedPort();
  const excluded = [];
  const url = await relay(({ request, response, location }) => {
    if (!location && !request.url.includes('exclude')) return false;
    excluded.push(new URL(request.url, 'http://x').searchParams.get('excludedatanodes'));
    return excluded.length === 1 && response.writeHead(307, { location: `http://${dead}/` }).end();
  });
  expect((await buffer(clientOf([url]).read(file))).equals(content)).toBe(true);
  expect(excluded.splice(0).slice(0, 2)).toEqual([null, '127.0.0.1']);
  await clientOf([url]).write(`${root}/retried`, [content]);
  expect((await readHdfs(`${root}/retried`)).equals(content)).toBe(true);
});

test('a read that is cut off carries on from the next byte', async () => {
  const dying = await serveHttp((_, response) => {
    response.writeHead(200, { 'content-length': 200_000 }).write(content.subarray(5, 70_000), () => response.destroy());
  });
  let asked = 0;
  const url = await relay(
    ({ response }) => ++asked === 1 && response.writeHead(307, { location: `http://${dying}/` }).end(),
  );
  const read = await buffer(clientOf([url]).read(file, { start: 5, end: 200_005 }));
  expect(read.equals(content.subarray(5, 200_005))).toBe(true);
});

test('names the DataNode when none can be reached', async () => {
  const dead = await closedPort();
  const url = await relay(
    ({ response, location }) => location && response.writeHead(307, { location: `http://${dead}/` }).end(),
  );
  await expect(buffer(clientOf([url], { retryMs: 0 }).read(file))).rejects.toThrow(`the DataNode ${dead} failed`);
});

test('lists all at once where pages are not offered', async () => {
  const url = await relay(
    ({ request, response }) => request.url.includes('BATCH') && refuse(response, 400, 'IllegalArgumentException', 'op'),
  );
  const { value } = await clientOf([url]).list(root).next();
  expect(value.map(({ pathSuffix }) => pathSuffix)).toContain('blocks');
});

test('says so when the port is not WebHDFS', async () => {
  await expect(clientOf([cluster().resourceManagerUrl]).status('/x')).rejects.toThrow('not as WebHDFS does');
  const rpcPort = cluster().defaultFs.replace('hdfs', 'http');
  await expect(clientOf([rpcPort]).status('/x')).rejects.toMatchObject({
    remedy: expect.stringMatching(/web (port|address)/),
  });
});
