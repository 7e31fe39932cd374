/** Dependencies as a thread that runs the user's code sees them. Every function here blocks. */
import { refuseInSandbox } from '../config/sandbox.ts';
import type { UserThread } from '../plan/hosts.ts';
import {
  type AddRequest,
  type ChangeReport,
  dependencyService,
  type FolderRequest,
  type Installed,
  type InstalledArtifact,
  NOTHING,
} from './artifact.ts';
import { startupRequests } from './startup.ts';

/** Kept on the link under a shared symbol, so that a second copy of tshell in the thread sees the same. */
const KNOWN = Symbol.for('tshell.dependencies');
const slotOf = ({ link }: UserThread) => link as { [KNOWN]?: Installed };

export function rememberDependencies(thread: UserThread, installed: Installed | undefined): void {
  slotOf(thread)[KNOWN] = installed;
}

/** In a task, what its job started with; elsewhere, the newest. */
export function installedDependencies(thread: UserThread): Installed {
  const slot = slotOf(thread);
  slot[KNOWN] ??=
    thread.executorId === 'driver' ? thread.link.callSync(dependencyService, 'current', undefined) : NOTHING;
  return slot[KNOWN];
}

export function addDependency(thread: UserThread, request: AddRequest): ChangeReport {
  refuseInSandbox(thread.environment.settings, 'Adding jars, files and packages');
  // Forgotten first: an interrupted call may still have made its change.
  rememberDependencies(thread, undefined);
  return thread.link.callSync(dependencyService, 'add', request);
}

export function removeDependency(thread: UserThread, name: string): ChangeReport {
  rememberDependencies(thread, undefined);
  return thread.link.callSync(dependencyService, 'remove', name);
}

/** Ships a folder of this machine, and gives its copy. */
export function shipFolder(thread: UserThread, request: FolderRequest): InstalledArtifact {
  addDependency(thread, { type: 'folder', ...request });
  const { artifacts } = installedDependencies(thread);
  return artifacts.filter(({ kind, name }) => kind === request.kind && name === request.name)[0];
}

/** Throws if what the settings name could not be added. */
export function awaitStartupDependencies(thread: UserThread): void {
  if (startupRequests(thread.environment.settings).length) installedDependencies(thread);
}
