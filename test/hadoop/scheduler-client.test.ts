import { expect, onTestFinished, test } from 'vitest';
import { masterProtocol } from '../../src/hadoop/proto/yarn-protocols.ts';
import { SchedulerClient } from '../../src/hadoop/yarn/scheduler-client.ts';
import { closedEndpoint, ipcStub } from './fixtures/ipc-stub.ts';

const tokenOf = (name) => ({ identifier: Buffer.from(name), password: Buffer.from('secret'), kind: 'K', service: '' });
const throws = (name, message = '') => ({ throws: `org.apache.hadoop.${name}`, message });
const ask = { ask: [{ resourceName: '*', numContainers: 3 }] };

async function connect(script, { others = [], ...options } = {}) {
  const stub = await ipcStub(masterProtocol, script, options);
  const client = new SchedulerClient(
    [...others, stub.endpoint],
    tokenOf('first'),
    { host: 'h' },
    { retryForMs: 60_000 },
  );
  onTestFinished(() => client.close());
  return { client, ...stub };
}

test('an allocate whose reply is lost is repeated unchanged, and the next echoes the new id', async () => {
  const { client, calls } = await connect([
    { responseId: 1 },
    'hang up',
    throws('ipc.RetriableException'),
    { responseId: 2 },
    {},
  ]);
  for (const request of [{}, ask, {}]) await client.allocate(request);
  expect(calls.map(({ responseId }) => responseId)).toEqual([0, 1, 1, 1, 2]);
  expect(calls[3]).toEqual(calls[1]);
});

test('a refused allocate is not repeated', async () => {
  const { client, calls } = await connect([throws('InvalidResourceRequestException', 'too big\n\tat a.B.c(B.java:1)')]);
  await expect(client.allocate(ask)).rejects.toMatchObject({
    exception: 'InvalidResourceRequestException',
    detail: 'too big',
  });
  expect(calls).toHaveLength(1);
});

test('after a restart of the ResourceManager it registers again and counts from 0', async () => {
  const { client, calls } = await connect([
    { responseId: 7 },
    throws('ApplicationMasterNotRegisteredException'),
    {},
    {},
  ]);
  await client.allocate({});
  expect(await client.allocate({})).toBe('forgotten');
  await client.allocate({});
  expect(calls.slice(2)).toMatchObject([{ methodName: 'registerApplicationMaster' }, { responseId: 0 }]);
});

test('a token that has rolled over is the one used on reconnecting', async () => {
  const { client, logins } = await connect([{ amRmToken: tokenOf('second') }, {}, 'hang up', {}]);
  for (let i = 0; i < 3; i++) await client.allocate({});
  expect(logins).toEqual(['first', 'second']);
});

test('"already registered" after a lost reply is success', async () => {
  const refusal = throws('InvalidApplicationMasterRequestException', 'Application Master is already registered : app');
  const { client } = await connect(['hang up', refusal]);
  expect((await client.register()).containersFromPreviousAttempts).toEqual([]);
});

test('finishing is repeated until the outcome is stored, through a restart', async () => {
  const { client, calls } = await connect([
    {},
    throws('ApplicationMasterNotRegisteredException'),
    {},
    { isUnregistered: true },
  ]);
  await client.finish({ finalApplicationStatus: 'APP_SUCCEEDED' });
  expect(calls.map(({ methodName }) => methodName.slice(0, 6))).toEqual(['finish', 'finish', 'regist', 'finish']);
});

test('a standby with closed ports is passed over', async () => {
  const { client } = await connect([{ responseId: 1 }], { others: [await closedEndpoint()] });
  expect(await client.allocate({})).toMatchObject({ responseId: 1 });
});

test('a server that does not know the token is not believed', async () => {
  const { client } = await connect([], { password: 'other' });
  await expect(client.register()).rejects.toMatchObject({ code: 'HADOOP_IMPOSTOR' });
});
