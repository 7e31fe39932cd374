/** Modules as a task thread sees them: only what was shipped, in the versions of its job. */
import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import { currentThread } from '../../plan/current.ts';
import { Registry, type Target } from './registry.ts';
import { isPath, modulePaths, packageNameOf, resolveLocal, resolvePackage } from './resolve.ts';
import {
  ADDON_FILE,
  artifactAround,
  folderOf,
  MODULE_FILE,
  type ModuleMeta,
  shippedModule,
  shippedPackage,
} from './shipped.ts';
import { platform } from './stage.ts';
import { type Address, connectModules } from './travel.ts';

function notShipped(name: string): TshellError {
  return new TshellError('MODULE_NOT_FOUND', `Cannot find ${name} on the executor, because it has not been shipped.`, {
    remedy: isPath(name)
      ? 'Import it at the prompt first, or name it in --modules.'
      : `Import it at the prompt first, or add it with :npm ${packageNameOf(name)}`,
  });
}

function targetOf({ package: name, file }: Address): Target {
  const artifact = name === undefined ? shippedModule(file) : shippedPackage(name);
  if (!artifact) throw notShipped(name ?? file);
  if (name === undefined && !file.endsWith('.node')) return { file, isLocal: true };
  return { file: join(folderOf(artifact), name === undefined ? ADDON_FILE : file), isLocal: false };
}

function addressOf({ file, isLocal }: Target): Address {
  const around = isLocal ? undefined : artifactAround(file);
  if (!around) return { file };
  const { artifact, folder } = around;
  return artifact.kind === 'npm'
    ? { package: artifact.name, file: relative(folder, file) }
    : { file: (artifact.meta as ModuleMeta).file };
}

const registry = new Registry({
  resolve(specifier, fromDir) {
    const roots = modulePaths(currentThread().environment);
    const local = resolveLocal(specifier, fromDir, roots, (file) => shippedModule(file) !== undefined);
    if (local) return targetOf({ file: local });
    const artifact = isPath(specifier) ? undefined : shippedPackage(packageNameOf(specifier));
    const file = artifact && resolvePackage(specifier, folderOf(artifact));
    if (!file) throw notShipped(specifier);
    return { file, isLocal: false };
  },
  versionOf: (file) => shippedModule(file)?.hash,
  read: (file) => JSON.parse(readFileSync(join(shippedModule(file)?.path ?? '', MODULE_FILE), 'utf8')),
  explain(error, file) {
    const artifact = artifactAround(file)?.artifact;
    const home = (artifact?.meta as ModuleMeta | undefined)?.platform;
    if (!artifact || (home === platform && codeOf(error) !== 'ERR_DLOPEN_FAILED')) return error;
    const where = `${artifact.name} was installed for ${home}, and does not load on this executor (${platform})`;
    return new TshellError('NATIVE_ADDON', `${where}: ${messageOf(error)}`, {
      remedy: "A native add-on must be built for the executors' system and C library, and must support worker threads.",
    });
  },
});

connectModules({
  registry,
  isTask: true,
  isInPackage: (file) => artifactAround(file) !== undefined,
  entriesFor: (file) => [file],
  addressOf,
  targetOf,
  folderOf: dirname,
  expect() {},
});

registry.provided.set(
  'tshell',
  Object.defineProperties(
    {},
    Object.fromEntries(
      ['Files', 'Java', 'TaskContext'].map((name) => [
        name,
        { get: () => Reflect.get(globalThis, name), enumerable: true },
      ]),
    ),
  ),
);

/** Called when the thread's dependencies have changed. */
export function useShippedModules(): void {
  registry.forgetChanged();
}
