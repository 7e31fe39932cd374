/** The application's jars, for providers that call a service's own client. */
import { rm } from 'node:fs/promises';
import { makeScratch, scratchRoots } from '../../config/scratch.ts';
import { type Artifact, type Installed, NOTHING } from '../../deps/artifact.ts';
import { startupRequests } from '../../deps/startup.ts';
import { Store } from '../../deps/store.ts';
import type { Environment } from '../../plan/hosts.ts';

export const jarPaths = ({ artifacts }: Installed): string[] =>
  artifacts.filter(({ kind }) => kind === 'jar').map(({ path }) => path);

/** For a client with no driver of its own: fetches the jars of the settings if `use` asks for them, and removes them after. */
export async function withStartupJars<T>(
  environment: Environment,
  signal: AbortSignal,
  use: (jars: () => Promise<string[]>) => Promise<T>,
): Promise<T> {
  const { settings, cwd } = environment;
  let folder: string | undefined;
  let fetched: Promise<string[]> | undefined;

  async function fetch(): Promise<string[]> {
    const { acquire } = await import('../../deps/acquire.ts');
    folder = makeScratch(scratchRoots(settings, cwd)[0], 'tshell-jars-');
    const store = new Store(folder, settings);
    const context = { host: { environment, emit() {} }, store, present: [], signal };
    const artifacts: Artifact[] = [];
    for (const request of startupRequests(settings)) {
      const isJars = request.type === 'packages' || (request.type === 'sources' && request.kind === 'jar');
      if (isJars) artifacts.push(...(await acquire(request, context)));
    }
    return jarPaths(await store.install({ ...NOTHING, artifacts }));
  }

  try {
    return await use(() => (fetched ??= fetch()));
  } finally {
    await fetched?.catch(() => {});
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
