/** The application's jars and files, for providers that call a service's own client. */
import { rm } from 'node:fs/promises';
import { makeScratch, scratchRoots } from '../../config/scratch.ts';
import { type Artifact, type Installed, NOTHING } from '../../deps/artifact.ts';
import { startupRequests } from '../../deps/startup.ts';
import { Store } from '../../deps/store.ts';
import type { Environment } from '../../plan/hosts.ts';

/** For a client with no driver of its own: fetches those of the settings if `use` asks for them, and removes them after. */
export async function withStartupFiles<T>(
  environment: Environment,
  signal: AbortSignal,
  use: (added: () => Promise<Installed>) => Promise<T>,
): Promise<T> {
  const { settings, cwd } = environment;
  let folder: string | undefined;
  let fetched: Promise<Installed> | undefined;

  async function fetch(): Promise<Installed> {
    const { acquire } = await import('../../deps/acquire.ts');
    folder = makeScratch(scratchRoots(settings, cwd)[0], 'tshell-added-');
    const store = new Store(folder, settings);
    const context = { host: { environment, emit() {} }, store, present: [], signal };
    const artifacts: Artifact[] = [];
    for (const request of startupRequests(settings)) {
      const isWanted = request.type === 'packages' || (request.type === 'sources' && request.kind !== 'archive');
      if (isWanted) artifacts.push(...(await acquire(request, context)));
    }
    return store.install({ ...NOTHING, artifacts });
  }

  try {
    return await use(() => (fetched ??= fetch()));
  } finally {
    await fetched?.catch(() => {});
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
