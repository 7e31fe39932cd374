// A driver and executors in one thread, joined by real links.
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { serveInstaller } from '../../src/deps/installer.ts';
import { serveDependencies } from '../../src/deps/serve.ts';
import { createLinkEnds, ThreadLink } from '../../src/net/thread-link.ts';

function pair() {
  const links = createLinkEnds().map((end) => new ThreadLink(end));
  onTestFinished(() => {
    for (const link of links) link.close();
  });
  return links;
}

export function application(folder, environment = { settings: {}, cwd: folder }) {
  const [executors, listeners, events] = [[], [], []];
  const deps = serveDependencies({
    environment,
    workDir: join(folder, 'driver'),
    client: pair()[0],
    emit: (event) => events.push(event),
    executors: () => [...executors],
    retained: () => [],
    onExecutor: (listener) => listeners.push(listener),
    onStop() {},
  });
  function addExecutor() {
    const [rpc, driver] = pair();
    const info = { id: String(executors.length + 1), host: 'node' };
    const calls = vi.spyOn(driver, 'call');
    const installer = serveInstaller({ environment, info, driver, workDir: join(folder, info.id), onTaskThread() {} });
    executors.push({ info, rpc });
    for (const listener of listeners) listener({ info, rpc });
    return { ...installer, driver, pulled: () => calls.mock.calls.reduce((sum, [, , { length }]) => sum + length, 0) };
  }
  const addFile = (source) => deps.add({ type: 'sources', kind: 'file', sources: [source] });
  return { deps, events, addExecutor, addFile };
}
