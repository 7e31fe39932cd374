/** Sends local modules and installed packages to the executors, unless they have them as they are now. */

import { randomUUID } from 'node:crypto';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside } from '../../config/paths.ts';
import { currentThread } from '../../plan/current.ts';
import type { FolderRequest, InstalledArtifact } from '../artifact.ts';
import { shipFolder } from '../client.ts';
import type { CompiledModule } from './evaluate.ts';
import {
  ADDON_FILE,
  artifactAround,
  MODULE_FILE,
  type ModuleMeta,
  shipped,
  shippedModule,
  shippedPackage,
} from './shipped.ts';
import { type Layout, layOut, manifestOf, type PackageMeta, platform, stage } from './stage.ts';
import type { Address } from './travel.ts';

function send(request: Omit<FolderRequest, 'folder'>, fill: (folder: string) => void): InstalledArtifact {
  const folder = mkdtempSync(join(tmpdir(), 'tshell-module-'));
  try {
    fill(folder);
    return shipFolder(currentThread(), { ...request, folder });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const sentAs = new WeakMap<CompiledModule, string | null>();

/** An add-on has no compiled form, and since Node cannot load it twice, it is sent once. */
export function shipModule(file: string, compiled: CompiledModule | undefined): void {
  const present = shippedModule(file);
  if (present && (!compiled || sentAs.get(compiled) === present.hash)) return;
  const meta: ModuleMeta = { file, platform };
  const { cwd, firstId } = currentThread().environment;
  // Programs that share a session may have modules of the same name.
  const name = firstId ? file : relative(cwd, file);
  const { hash } = send({ kind: 'module', name, origin: file, meta }, (folder) => {
    if (compiled) writeFileSync(join(folder, MODULE_FILE), JSON.stringify(compiled));
    else copyFileSync(file, join(folder, ADDON_FILE));
  });
  if (compiled) sentAs.set(compiled, hash);
}

/** Packages that are linked into node_modules, whose real paths do not show that they are packages. */
const linked = new Map<string, string>();
const ownFolder = dirname(fileURLToPath(import.meta.url)).replace(/\/chunks$/, '');

export function noteLinkedPackage(name: string, root: string): void {
  linked.set(root, name);
}

/** The installed package that holds a file. tshell itself is never one. */
export function packageAround(file: string): { name: string; root: string } | undefined {
  if (isInside(ownFolder, file)) return undefined;
  const match = /^(.*\/node_modules\/((?:@[^/]+\/)?[^./][^/]*))\//.exec(file);
  if (match) return { root: match[1], name: match[2] };
  const root = [...linked.keys()].find((folder) => isInside(folder, file));
  return root ? { root, name: linked.get(root) as string } : undefined;
}

const layouts = new Map<string, Layout>();

export function layoutOf(name: string, root: string): Layout {
  const layout = layouts.get(root) ?? layOut(name, root);
  layouts.set(root, layout);
  return layout;
}

export const rootOf = ({ meta }: InstalledArtifact): string | undefined => (meta as PackageMeta).root;

export function shipPackage(name: string, root: string): InstalledArtifact {
  const present = shipped('npm').find((artifact) => rootOf(artifact) === root);
  if (present) return present;
  const meta: PackageMeta = { root, version: manifestOf(root).version, platform };
  const labels = [name, `${name}@${meta.version}`];
  const label = labels.find((each) => !shippedPackage(each)) ?? `${labels[1]}-${randomUUID().slice(0, 8)}`;
  return send({ kind: 'npm', name: label, origin: root, meta }, (folder) => stage(layoutOf(name, root), folder));
}

/** A dependency of a shipped package is taken from there, so that the executors do not load a second copy of it. */
export function addressInPackage(file: string): Address | undefined {
  const installed = artifactAround(file);
  if (installed) return { package: installed.artifact.name, file: relative(installed.folder, file) };
  const owner = packageAround(file);
  if (!owner) return undefined;
  const addressIn = (artifact: InstalledArtifact): Address | undefined => {
    // In a session, another thread may have shipped it.
    const root = rootOf(artifact);
    const layout = root === owner.root ? layoutOf(owner.name, root) : (layouts.get(root ?? '') ?? []);
    const folder = [...layout].find(([, real]) => real === owner.root)?.[0];
    return folder ? { package: artifact.name, file: join(folder, relative(owner.root, file)) } : undefined;
  };
  return shipped('npm').map(addressIn).find(Boolean) ?? addressIn(shipPackage(owner.name, owner.root));
}

/** The real file behind a path in a package's layout. */
export function fileInLayout(layout: Layout, file: string): string | undefined {
  const [folder, real] = [...layout].findLast(([folder]) => isInside(folder, file)) ?? [];
  return folder && real && join(real, relative(folder, file));
}
