// Whatever is cut from or changed in their input, the readers give a result or an error in words, and soon.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { IpcClient } from '../../src/hadoop/ipc/client.ts';
import { readLogFile } from '../../src/hadoop/logs/aggregated.ts';
import { encodeDelimited } from '../../src/hadoop/proto/codec.ts';
import { CredentialsRecord, RpcResponseHeader } from '../../src/hadoop/proto/ipc.ts';
import { decodeCredentials, encodeCredentials } from '../../src/hadoop/security/credentials.ts';
import { FrameReader } from '../../src/net/frames.ts';
import { damaged } from '../support/damage.ts';

const seeded = { seed: 10, numRuns: 400 };
/** How JavaScript and the libraries word a failure that nobody foresaw. */
const ACCIDENT =
  /undefined|null|not a function|not iterable|out of range|Invalid (typed )?array|call stack|allocation/i;

// The files were written by Hadoop's own classes, with fixtures/WriteLogs.java.
test.each(['TFile-none', 'TFile-gz', 'IFile-none', 'IFile-gz'])('aggregated logs, %s', async (name) => {
  async function textOf(bytes) {
    async function* read(start, end) {
      expect(start >= 0 && start <= end && end <= bytes.length).toBe(true);
      yield bytes.subarray(start, end);
    }
    let text = '';
    for await (const chunk of readLogFile({ size: bytes.length, read }, name, () => true)) text += chunk.bytes;
    return text;
  }
  const sound = readFileSync(join(import.meta.dirname, 'fixtures/logs', name));
  expect(await textOf(sound)).toContain('first line');
  const property = fc.asyncProperty(damaged(sound), async (bytes) => {
    const error = await textOf(bytes).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (bytes.length < sound.length) expect(error).toBeDefined();
    if (!error) return;
    expect(error.code).toBe('NO_LOGS');
    expect(error.message).not.toMatch(/Cannot read properties|not a function|out of range|call stack|to be true/);
  });
  await fc.assert(property, seeded);
});

const token = {
  identifier: Buffer.alloc(200, 1),
  password: Buffer.of(2),
  kind: 'HDFS_DELEGATION_TOKEN',
  service: 'nn:1',
};
const record = { tokens: [{ alias: 'a', token }], secrets: [{ alias: 's', secret: Buffer.of(3) }] };

test.each([
  ['Writable', encodeCredentials({ tokens: new Map([['a', token]]), secrets: new Map([['s', Buffer.of(3)]]) })],
  ['protobuf', Buffer.concat([Buffer.from('HDTS\x01'), encodeDelimited(CredentialsRecord, record)])],
])('credentials, %s', (_, sound) => {
  expect(decodeCredentials(sound).tokens.get('a').service).toBe('nn:1');
  const property = fc.property(damaged(sound), (bytes) => {
    try {
      decodeCredentials(bytes);
    } catch (error) {
      return void expect(error.message).not.toMatch(ACCIDENT);
    }
    expect(bytes.length).toBe(sound.length);
  });
  fc.assert(property, seeded);
});

test('an IPC response', async () => {
  const protocol = { name: 'test', methods: { get: { request: CredentialsRecord, response: CredentialsRecord } } };
  const body = Buffer.concat([
    encodeDelimited(RpcResponseHeader, { callId: 0, status: 'SUCCESS' }),
    encodeDelimited(CredentialsRecord, record),
  ]);
  const sound = Buffer.concat([FrameReader.header(body.length), body]);
  let answer;
  const server = createServer((socket) => {
    let heard = '';
    socket
      .on('error', () => {})
      .on('data', (chunk) => {
        heard += chunk;
        if (heard.includes('\x03get') && socket.writable) socket.end(answer);
      });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  function ask(bytes) {
    answer = bytes;
    const endpoints = [{ host: '127.0.0.1', port: server.address().port }];
    const client = new IpcClient(protocol, { daemon: 'stub', endpoints, login: () => ({ user: 'ann' }) });
    return client.call('get', { tokens: [], secrets: [] }).finally(() => client.close());
  }
  expect((await ask(sound)).tokens[0].alias).toBe('a');
  const property = fc.asyncProperty(damaged(sound), (bytes) =>
    ask(bytes).then(
      () => void expect(bytes.length).toBe(sound.length),
      (error) => void expect([error.name, error.message]).toEqual(['TshellError', expect.stringContaining('stub')]),
    ),
  );
  await fc.assert(property, { ...seeded, numRuns: 200 });
});
