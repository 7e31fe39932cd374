/** The driver's answers to the user's thread and the front end. */
import { TshellError } from '../errors/error.ts';
import type { Handlers } from '../net/rpc.ts';
import type { DriverApi } from '../plan/driver-api.ts';
import type { ExecutorInfo } from '../plan/events.ts';
import { executorService } from '../plan/executor-api.ts';
import type { Driver } from './driver.ts';

/** With no count, it follows the number that is wanted, which can fall during the wait. */
async function waitForExecutors(
  driver: Driver,
  count: number | undefined,
  timeoutMs: number | undefined,
  signal: AbortSignal,
): Promise<ExecutorInfo[]> {
  driver.revive();
  const { cluster, pool } = driver;
  // Asked for in so many words, they are not called off when the work that they were first wanted for ends.
  if (cluster.isElastic && count !== undefined && count > pool.active().length) {
    cluster.request(Math.max(count, pool.wanted));
  }
  const goal = (): number => count ?? pool.wanted;
  const deadline = timeoutMs === undefined ? undefined : AbortSignal.timeout(timeoutMs);
  try {
    await pool.until(
      () => pool.active().length >= goal() || goal() > pool.wanted,
      deadline ? AbortSignal.any([signal, deadline]) : signal,
    );
  } catch (error) {
    if (!deadline?.aborted) throw error;
    const message = `Only ${pool.active().length} of ${goal()} executors had arrived after ${timeoutMs} ms.`;
    throw new TshellError('TOO_FEW_EXECUTORS', message, {
      fault: 'cluster',
      remedy: 'Wait longer, or ask for fewer.',
    });
  }
  if (goal() > pool.wanted) {
    throw new TshellError(
      'TOO_FEW_EXECUTORS',
      `There will never be ${count} executors: ${pool.wanted} are asked for.`,
      {
        remedy: `Call sc.requestExecutors(${count}) first.`,
      },
    );
  }
  return pool.active().map(({ info }) => info);
}

export function clientHandlers(driver: Driver): Handlers<DriverApi> {
  const { runner } = driver;
  return {
    define: (nodes) => runner.feed({ type: 'defined', nodes }),
    broadcast: ({ id, bytes }) => void driver.broadcasts.set(id, bytes),
    release: (id) => {
      if (!driver.broadcasts.delete(id)) runner.feed({ type: 'released', rddId: id });
      else for (const { rpc } of driver.pool.members.values()) rpc.notify(executorService, 'dropBroadcast', id);
    },
    runJob: (request, signal) => driver.runJob(request, signal),
    jobs: () => runner.log.list(),
    cancelJobs: ({ ids }) => (ids ?? runner.runningJobs()).filter((id) => runner.cancel(id)),
    executors: () => driver.pool.active().map(({ info }) => info),
    executorUsage: async (_, signal) => {
      const calls = driver.pool.active().map(({ rpc }) => rpc.call(executorService, 'usage', undefined, signal));
      return (await Promise.allSettled(calls)).flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
    },
    requestExecutors: (total) => {
      driver.revive();
      driver.cluster.request(total);
    },
    reconnect: () => driver.reconnect(),
    waitForExecutors: ({ count, timeoutMs }, signal) => waitForExecutors(driver, count, timeoutMs, signal),
    status: () => driver.pool.status(),
    application: async (_, signal) => {
      await driver.pool.until(() => driver.pool.application.applicationId !== undefined, signal);
      return { id: driver.pool.application.applicationId ?? '', uiUrl: driver.pool.application.uiUrl ?? null };
    },
    stop: ({ outcome }) => driver.stop(outcome),
  };
}
