/**
 * An executor process. This main thread has the sockets and the blocks, and each core is a worker thread, so a busy task
 * never looks like a dead executor. It listens; the driver and the other executors dial it.
 */

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { PortRange } from '../config/key.ts';
import { executorMemory } from '../config/memory.ts';
import { makeScratch } from '../config/scratch.ts';
import { setting } from '../config/settings.ts';
import { serveInstaller } from '../deps/installer.ts';
import { replaceTokens } from '../hadoop/security/token-file.ts';
import { serveExecutorJvm } from '../jvm/serve.ts';
import { listen } from '../net/channel.ts';
import { onFreePort } from '../net/ports.ts';
import type { Rpc } from '../net/rpc.ts';
import { executorService, greetingService } from '../plan/executor-api.ts';
import type { Environment, ExecutorHost } from '../plan/hosts.ts';
import { tokenService } from '../plan/tokens.ts';
import { BlockManager } from './blocks/block-manager.ts';
import type { NodeService } from './blocks/node-service.ts';
import { TaskPool } from './task-pool.ts';

export interface ExecutorOptions {
  readonly id: string;
  readonly secret: Uint8Array;
  readonly cores: number;
  /** The name that others reach it by. */
  readonly host: string;
  /** Every interface, unless given. */
  readonly bindHost?: string;
  readonly ports: PortRange;
  readonly localDirs: readonly string[];
  readonly containerId: string | null;
  /** Where people find this process's stdout. */
  readonly logHint: string;
  readonly nodeService?: NodeService;
}

/** The part of a task's heap that its tables and sort buffers may fill before they spill. */
const SPILL_SHARE = 1 / 3;
const MB = 2 ** 20;

function serveDriver(options: ExecutorOptions, environment: Environment, driver: Rpc): BlockManager {
  const { id, host, cores, containerId, secret, logHint } = options;
  const { settings } = environment;
  const info = { id, host, cores, pid: process.pid, containerId };
  const memory = executorMemory(settings, cores);
  const dirs = options.localDirs.map((root) => makeScratch(root, 'blocks-'));
  const timeoutMs = setting(settings, 'network.timeout');
  const blocks = new BlockManager({
    executorId: id,
    dirs,
    memoryBytes: memory.blocksMb * MB,
    secret,
    driver,
    environment,
    timeoutMs,
    nodeService: options.nodeService,
  });
  const threadListeners = [(link: Rpc) => blocks.serveThread(link), (link: Rpc) => link.forwardTo(() => driver)];
  let threads = 0;
  const pool = new TaskPool({
    cores,
    memory,
    driver,
    threadData: () => ({
      environment,
      executorId: id,
      dirs,
      spillDir: join(dirs[++threads % dirs.length], `spill-${threads}`),
      budgetBytes: setting(settings, 'task.spillThreshold') ?? memory.heapMb * MB * SPILL_SHARE,
      logHint,
      logsAll: containerId !== null,
    }),
    onThread: (link) => {
      for (const listener of threadListeners) listener(link);
    },
    dropTask: (taskId) => blocks.dropTask(taskId),
  });
  driver.serve(tokenService, { replace: (tokens) => replaceTokens(new Map(tokens)) });
  driver.serve(executorService, {
    launch: ({ plans, tasks }) => pool.launch(plans, tasks),
    dropPlans: (ids) => pool.dropPlans(ids),
    kill: (taskId) => pool.kill(taskId),
    dropBlocks: (filter) => blocks.drop(filter),
    dropBroadcast: (broadcastId) => pool.dropBroadcast(broadcastId),
    takeShuffle: ({ from, blocks: wanted }) => blocks.take(from, wanted),
    parkShuffle: (own) => blocks.park(own),
    usage: () => ({
      ...info,
      runningTasks: pool.running,
      residentBytes: process.memoryUsage.rss(),
      cacheMemoryBytes: blocks.cache.memoryBytes,
      cacheDiskBytes: blocks.cache.diskBytes,
      shuffleBytes: blocks.shuffle.bytes,
    }),
  });
  const executorHost: ExecutorHost = {
    environment,
    info,
    workDir: makeScratch(dirs[0], 'work-'),
    driver,
    onTaskThread: (listener) => void threadListeners.push(listener),
    onExit: (cleanUp) => void process.prependListener('exit', cleanUp),
  };
  executorHost.onExit(() => pool.killChildren());
  process.on('exit', () => {
    for (const dir of dirs) rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  });
  serveExecutorJvm(executorHost, serveInstaller(executorHost));
  pool.warmUp();
  return blocks;
}

/** The process exits when the driver's link closes, or on SIGTERM. */
export async function startExecutor(options: ExecutorOptions): Promise<{ port: number }> {
  let blocks: BlockManager | undefined;
  process.on('SIGTERM', () => process.exit(143));
  const accept = (rpc: Rpc): void => {
    // The driver comes first: no other executor hears of this one before it has run a task.
    if (blocks) blocks.servePeer(rpc);
    else
      rpc.serve(greetingService, {
        hello: (environment) => {
          void rpc.closed.then(() => process.exit(0));
          blocks = serveDriver(options, environment, rpc);
          return { cores: options.cores, pid: process.pid, servicePort: options.nodeService?.port };
        },
      });
  };
  const { secret, bindHost: host, ports } = options;
  return onFreePort('executor.port', ports, (port) => listen({ secret, host, port }, accept));
}
