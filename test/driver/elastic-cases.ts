// What must hold alike for local executors and for containers.
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it, vi } from 'vitest';

const patiently = { timeout: 120_000, interval: 100 };

const ended = (pid) => vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), patiently);

/** Each row remembers the process that mapped it, which shows whether the map stage ran again. */
const stamped = (sc) =>
  sc
    .range(0, 60_000, 1, 4)
    .map((n) => [n % 5, `${process.pid} ${n}`])
    .partitionBy(3);

export function itIsElastic(start) {
  it('hands the shuffle output of a released executor to another', async () => {
    const sc = start({ 'executor.instances': 2 });
    sc.waitForExecutors(2);
    const rdd = stamped(sc);
    const rows = rdd.collect();
    const [, { pid }] = sc.executors();
    sc.requestExecutors(1);
    await ended(pid);
    expect(rdd.collect().join() === rows.join()).toBe(true);
  });

  it('grows with the backlog, shrinks to nothing, and comes back to its shuffle output', async () => {
    const sc = start({
      'dynamicAllocation.enabled': true,
      'dynamicAllocation.maxExecutors': 2,
      'dynamicAllocation.executorIdleTimeout': '1s',
    });
    const controller = new AbortController();
    const endless = sc.range(0, 9, 1, 9).async.foreach(() => new Promise(() => {}), controller.signal);
    await expect.poll(() => sc.executors().length, patiently).toBe(2);
    controller.abort();
    await expect(endless).rejects.toThrow();
    const rdd = stamped(sc);
    const rows = rdd.collect();
    await expect.poll(() => sc.executors().length, patiently).toBe(0);
    const mappers = [...new Set(rows.map(([, text]) => Number.parseInt(text, 10)))];
    for (const pid of mappers) await ended(pid);
    expect(rdd.collect().join() === rows.join()).toBe(true);
  });

  it('stops waiting for executors that dynamic allocation calls off, and keeps those that are asked for', async () => {
    const sc = start({
      'dynamicAllocation.enabled': true,
      'dynamicAllocation.maxExecutors': 2,
      'dynamicAllocation.schedulerBacklogTimeout': '1ms',
    });
    sc.range(0, 4, 1, 4).count();
    expect(sc.waitForExecutors(undefined, patiently.timeout).length).toBeGreaterThan(0);
    expect(sc.waitForExecutors(2, patiently.timeout)).toHaveLength(2);
  });

  it('reruns a straggler, and replaces an executor that fails every task', async () => {
    const conf = { speculation: true, 'speculation.quantile': 0.5, 'task.maxFailures': 4, 'locality.wait': '100s' };
    const sc = start({ ...conf, 'executor.instances': 2, 'executor.port': '21470-21499' });
    const [broken] = sc.waitForExecutors(2);
    const { pid } = broken;
    const hanging = sc.range(0, 4, 1, 4).map((n) => (process.pid === pid ? new Promise(() => {}) : n));
    expect(hanging.collect()).toEqual([0, 1, 2, 3]);
    // The first port of the range is in use on each executor's host.
    for (const { host } of sc.executors()) {
      const socket = connect(21470, host);
      await once(socket, 'connect');
      socket.destroy();
    }
    const failing = sc.range(0, 8, 1, 8).map(async (n) => {
      if (process.pid === pid) throw new Error('bad disk');
      return new Promise((resolve) => setTimeout(resolve, 300, n));
    });
    expect(failing.count()).toBe(8);
    await expect
      .poll(
        () =>
          sc
            .executors()
            .map(({ id }) => id)
            .includes('3'),
        patiently,
      )
      .toBe(true);
    expect(sc.executors().map(({ id }) => id)).not.toContain(broken.id);
    if (sc.master === 'yarn') expect(sc.executors().map(({ host }) => host)).not.toContain(broken.host);
  });
}
