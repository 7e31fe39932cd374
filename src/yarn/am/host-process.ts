/** The AM's child in cluster mode, in which the user's code and the driver run. */
import { type ChildProcess, spawn } from 'node:child_process';
import { cp, symlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import { setting } from '../../config/settings.ts';
import type { Address } from '../../net/channel.ts';
import { HOST_LINKS, type HostNews, type HostOrders } from '../hosted/plan.ts';

export type HostEnd = Extract<HostNews, { exitCode: number }> | { readonly crash: string };

const HOME = 'tshell';

async function start(orders: HostOrders): Promise<ChildProcess> {
  // A copy, because Node looks for packages from a file's real folder, and YARN gives links into its cache.
  await cp(`${HOST_LINKS.build}/`, HOME, { recursive: true, dereference: true });
  await symlink(resolve(HOST_LINKS.packages, 'node_modules'), `${HOME}/node_modules`);
  // No heap flag, which would override the limits of its threads. The others keep its address space small.
  const flags = ['--disable-wasm-trap-handler', '--wasm-max-mem-pages=1024'];
  const extra = setting(orders.briefing.settings, 'driver.extraNodeOptions') ?? [];
  const child = spawn(process.execPath, [...flags, ...extra, `${HOME}/dist/host.js`], {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    serialization: 'advanced',
    env: { ...process.env, TSHELL_STATE_DIR: resolve('state'), TSHELL_CACHE_DIR: resolve('cache') },
  });
  child.send(orders);
  return child;
}

/** Resolves with where it listens. */
export function startHost(orders: HostOrders, onEnd: (end: HostEnd) => void): Promise<Address> {
  return new Promise((listening) => {
    let said: HostEnd | undefined;
    start(orders).then(
      (child) => {
        child.on('message', (news: HostNews) => {
          if ('port' in news) listening({ host: '127.0.0.1', port: news.port });
          else said = news;
        });
        child.on('error', (error) => onEnd({ crash: error.message }));
        child.on('close', (code, signal) => onEnd(said ?? { crash: signal ?? `exit code ${code}` }));
        process.on('exit', () => child.kill('SIGKILL'));
      },
      (error: Error) => onEnd({ crash: error.message }),
    );
  });
}
