// Against the real DataNode. Relays stand in front of the NameNode and the transfer port, to watch and to spoil.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { WebHdfs } from '../../../src/hadoop/webhdfs/client.ts';
import { allowsDirectReads } from '../../../src/hadoop/webhdfs/direct-reads.ts';
import { webHdfsFor } from '../../../src/hadoop/webhdfs/open.ts';
import { cluster, hdfsScratch, putHdfs, removeHdfs } from '../../support/cluster.ts';
import { closedPort, serveHttp } from '../../support/http.ts';

const root = hdfsScratch('direct');
const file = `${root}/blocks`;
const BLOCK = 2 ** 18;
const content = randomBytes(2 * BLOCK + 70_001);
const user = userInfo().username;

beforeAll(() => putHdfs(file, content, { blockSize: BLOCK }));
afterAll(() => removeHdfs(root));

/** A relay to the NameNode that notes the offsets opened by WebHDFS, and lets `edit` change other answers. */
async function watched(edit = (_answer) => {}) {
  const opened = [];
  const address = await serveHttp(async (request, response) => {
    const real = await fetch(cluster().nameNodeUrl + request.url, { redirect: 'manual' });
    const query = new URL(request.url, 'http://x').searchParams;
    if (query.get('op') === 'OPEN') opened.push(Number(query.get('offset')));
    const location = real.headers.get('location');
    const answer = location ? {} : await real.json();
    edit(answer);
    response.writeHead(real.status, location ? { location } : {}).end(JSON.stringify(answer));
  });
  const options = { urls: [`http://${address}`], access: { conf: {}, user }, tokenAddress: 'test:1', label: '' };
  const client = new WebHdfs({ ...options, readsDirectly: true });
  return { address, opened, client, read: (range?, path = file) => buffer(client.read(path, range)) };
}

const withPort = (port) => (answer) => {
  for (const { locations } of answer.LocatedBlocks?.locatedBlocks ?? []) locations[0].xferPort = port;
};

/** A relay to the transfer port. `spoil` is called once, with the chunk that holds byte 100,000 of the answer. */
async function spoiling(spoil) {
  const [{ locations }] = await (await watched()).client.blocks(file);
  const server = createServer((near) => {
    const far = connect(locations[0].xferPort, '127.0.0.1');
    let at = 100_000;
    near.on('error', () => {}).on('close', () => far.destroy());
    near.pipe(far).on('error', () => {});
    far.on('data', (chunk) => {
      if (at >= 0 && at < chunk.length) spoil(near, chunk, at);
      else if (near.writable) near.write(chunk);
      at -= chunk.length;
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return withPort(server.address().port);
}

test('reads any range without WebHDFS', async () => {
  const { read, opened } = await watched();
  const edges = [0, 1, 513, BLOCK - 1, BLOCK, 2 * BLOCK + 512, content.length - 1];
  for (const [i, start] of edges.entries()) {
    for (const end of [start + 1, edges[i + 2], content.length + 9]) {
      expect((await read({ start, end })).equals(content.subarray(start, end)), `${start} to ${end}`).toBe(true);
    }
  }
  expect(opened).toEqual([]);
});

test('reads nothing from an empty file or past the end, and names a file that is missing', async () => {
  const { read } = await watched();
  await putHdfs(`${root}/empty`, '');
  expect(await read({}, `${root}/empty`)).toHaveLength(0);
  expect(await read({ start: content.length })).toHaveLength(0);
  expect(await read({ start: content.length + 1 })).toHaveLength(0);
  await expect(read({}, `${root}/missing`)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test.each([
  ['a flipped bit', (socket, chunk, at) => socket.write(chunk.fill(chunk[at] ^ 4, at, at + 1))],
  ['a broken connection', (socket, chunk, at) => socket.end(chunk.subarray(0, at))],
])('after %s, WebHDFS carries on from the last good packet', async (_name, spoil) => {
  const { read, opened } = await watched(await spoiling(spoil));
  expect((await read({ start: 5 })).equals(content.subarray(5))).toBe(true);
  expect(opened).toEqual([2 ** 16]);
});

test('a transfer port that gives nothing is tried once', async () => {
  let tries = 0;
  const rude = createServer((socket) => ++tries && socket.destroy()).listen(0, '127.0.0.1');
  await once(rude, 'listening');
  onTestFinished(() => void rude.close());
  for (const port of [rude.address().port, Number((await closedPort()).split(':')[1])]) {
    const { read } = await watched(withPort(port));
    for (const _ of [1, 2]) expect((await read()).equals(content)).toBe(true);
  }
  expect(tries).toBe(1);
});

test.each([
  ['FileStatus', 'encBit'],
  ['FileStatus', 'ecBit'],
  ['LocatedBlocks', 'isUnderConstruction'],
])('a file with %s.%s is left to WebHDFS', async (part, flag) => {
  const { read, opened } = await watched((answer) => Object.assign(answer[part] ?? {}, { [flag]: true }));
  expect((await read()).equals(content)).toBe(true);
  expect(opened).toEqual([0]);
});

test('a cancelled read ends with the reason', async () => {
  const cancel = new AbortController();
  const { read, opened } = await watched(await spoiling(() => cancel.abort(new Error('enough'))));
  await expect(read({ signal: cancel.signal })).rejects.toThrow('enough');
  expect(opened).toEqual([]);
});

test('only hdfs: addresses are read directly, and only where the site asks for no protection', async () => {
  const { address, opened } = await watched();
  const access = { conf: { 'fs.defaultFS': cluster().defaultFs, 'dfs.namenode.http-address': address }, user };
  await buffer(webHdfsFor(access, { scheme: 'hdfs', authority: new URL(cluster().defaultFs).host }).read(file));
  expect(opened).toEqual([]);
  await buffer(webHdfsFor(access, { scheme: 'webhdfs', authority: address }).read(file));
  expect(opened).toEqual([0]);
  const protections = {
    'hadoop.security.authentication': 'kerberos',
    'dfs.data.transfer.protection': 'integrity',
    'dfs.encrypt.data.transfer': 'true',
    'dfs.http.policy': 'HTTPS_ONLY',
  };
  for (const [key, value] of Object.entries(protections)) expect(allowsDirectReads({ [key]: value }), key).toBe(false);
});
