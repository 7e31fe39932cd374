import { expect, onTestFinished, test, vi } from 'vitest';
import { createSecret, dial, listen } from '../../src/net/channel.ts';
import { driverSideService, masterService } from '../../src/yarn/protocol.ts';
import { Roster } from '../../src/yarn/roster.ts';
import { closedEndpoint } from '../hadoop/fixtures/ipc-stub.ts';

test('executors that the driver cannot reach are reached through the AM, with one warning', async () => {
  const secret = createSecret();
  const unreachable = await closedEndpoint();
  const relayed = [];
  const { port, close } = await listen({ secret, host: '127.0.0.1' }, (rpc) =>
    rpc.serve(masterService, {
      attach() {
        for (const id of ['1', '2'])
          rpc.notify(driverSideService, 'offered', { id, containerId: `c${id}`, address: unreachable });
      },
      relay: (containerId) => void relayed.push(containerId),
    }),
  );
  onTestFinished(close);
  const listener = { executorOffered: vi.fn(), warning: vi.fn() };
  const address = { host: '127.0.0.1', port };
  void new Roster({}, secret, listener, 2).follow({ rpc: await dial(address, secret), address }, vi.fn());
  await expect.poll(() => listener.executorOffered, { timeout: 60_000 }).toHaveBeenCalledTimes(2);
  await Promise.all(listener.executorOffered.mock.calls.map(([offer]) => offer.connect()));
  expect(relayed.sort()).toEqual(['c1', 'c2']);
  expect(listener.warning.mock.calls).toEqual([[expect.stringContaining('goes through the ApplicationMaster')]]);
});
