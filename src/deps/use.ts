import { currentThread } from '../plan/current.ts';
import { installerService, type Snapshot } from './artifact.ts';
import { installedDependencies, rememberDependencies } from './client.ts';
import { useShippedModules } from './modules/task.ts';

/** Makes a job's snapshot the one that this task thread sees, waiting for whatever has not arrived yet. */
export function useDependencies(snapshot: Snapshot): void {
  const thread = currentThread();
  if (installedDependencies(thread).version === snapshot.version) return;
  rememberDependencies(thread, thread.link.callSync(installerService, 'install', snapshot));
  useShippedModules();
}
