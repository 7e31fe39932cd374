/** Modules and packages among a thread's dependencies. */

import { realpathSync } from 'node:fs';
import { isInside } from '../../config/paths.ts';
import { current } from '../../plan/current.ts';
import type { FolderKind, InstalledArtifact } from '../artifact.ts';
import { installedDependencies } from '../client.ts';

/** The one file in a local module's artifact: its `CompiledModule`, or the add-on itself. */
export const MODULE_FILE = 'module.json';
export const ADDON_FILE = 'addon.node';

export interface ModuleMeta {
  /** On the driver's machine. */
  readonly file: string;
  readonly platform: string;
}

/** Node reports real paths. Replaced packages stay here, because their functions may still be in use. */
const folders = new Map<string, { folder: string; artifact: InstalledArtifact }>();

export function folderOf(artifact: InstalledArtifact): string {
  const known = folders.get(artifact.path) ?? { folder: realpathSync(artifact.path), artifact };
  folders.set(artifact.path, known);
  return known.folder;
}

export function artifactAround(file: string): { folder: string; artifact: InstalledArtifact } | undefined {
  return [...folders.values()].find(({ folder }) => isInside(folder, file));
}

/** None while there is no context. */
export function shipped(kind: FolderKind): InstalledArtifact[] {
  const thread = current.threads.at(-1);
  return thread ? installedDependencies(thread).artifacts.filter((artifact) => artifact.kind === kind) : [];
}

export function shippedPackage(name: string): InstalledArtifact | undefined {
  return shipped('npm').find((artifact) => artifact.name === name);
}

export function shippedModule(file: string): InstalledArtifact | undefined {
  return shipped('module').find(({ meta }) => (meta as ModuleMeta).file === file);
}
