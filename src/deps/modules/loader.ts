/** `import` and `require` for the user's code on the driver. What they load from this machine is shipped. */
import { readdirSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join } from 'node:path';
import { adoptedSettings } from '../../config/defaults.ts';
import { readTextFile } from '../../config/text-file.ts';
import { isTshellError, TshellError } from '../../errors/error.ts';
import { current, currentThread } from '../../plan/current.ts';
import { compileModule } from './compile.ts';
import type { CompiledModule } from './evaluate.ts';
import { asImporter, Registry, type Target } from './registry.ts';
import {
  EXTENSIONS,
  isFile,
  isPath,
  modulePaths,
  packageEntries,
  packageNameOf,
  resolveLocal,
  resolvePackage,
} from './resolve.ts';
import {
  addressInPackage,
  fileInLayout,
  layoutOf,
  noteLinkedPackage,
  packageAround,
  rootOf,
  shipModule,
  shipPackage,
} from './ship.ts';
import { artifactAround, folderOf, shippedPackage } from './shipped.ts';
import { findPackage } from './stage.ts';
import { type Address, connectModules } from './travel.ts';

const environment = () => current.threads.at(-1)?.environment;
/** A submitted program's imports are loaded before it has made a context. */
function submitted() {
  const settings = adoptedSettings();
  return settings && { settings, cwd: process.cwd() };
}
const workingFolder = () => environment()?.cwd ?? process.cwd();
const isInPackage = (file: string) => Boolean(artifactAround(file) ?? packageAround(file));
const localTarget = (file: string): Target => ({ file, isLocal: !file.endsWith('.node') });

function notFound(specifier: string, fromDir: string): TshellError {
  return new TshellError('MODULE_NOT_FOUND', `Cannot find module '${specifier}' from ${fromDir}.`, {
    remedy: isPath(specifier)
      ? undefined
      : `Install it with :npm ${packageNameOf(specifier)}, or for a local file start with ./`,
  });
}

/** What was added with `:npm` comes before what lies in node_modules. */
function resolve(specifier: string, fromDir: string): Target {
  const local = resolveLocal(specifier, fromDir, modulePaths(environment() ?? submitted()), isFile);
  if (local) return localTarget(local);
  if (isPath(specifier)) throw notFound(specifier, fromDir);
  const name = packageNameOf(specifier);
  const added = shippedPackage(name);
  const isAdded = added && !rootOf(added);
  const file = resolvePackage(specifier, isAdded ? folderOf(added) : fromDir);
  if (!file) throw notFound(specifier, fromDir);
  const root = !isInPackage(file) && findPackage(name, fromDir);
  if (root) noteLinkedPackage(name, root);
  return isInPackage(file) ? { file, isLocal: false } : localTarget(file);
}

const sourceOf = (file: string) => (isFile(file) ? readTextFile(file) : undefined);
const compiled = new Map<string, { source: string | undefined; module: CompiledModule }>();

function read(file: string): CompiledModule {
  const source = sourceOf(file);
  const known = compiled.get(file);
  if (known && known.source === source) return known.module;
  const module = compileModule(file, source ?? '');
  compiled.set(file, { source, module });
  return module;
}

/** Ships a module and all that it names. A local module goes as it was last loaded, unless it never was. */
function ship({ file, isLocal }: Target, seen = new Set<string>()): void {
  if (seen.has(file) || artifactAround(file)) return;
  seen.add(file);
  const owner = isLocal ? undefined : packageAround(file);
  if (owner) return void shipPackage(owner.name, owner.root);
  const module = isLocal ? (registry.isLoaded(file) && compiled.get(file)?.module) || read(file) : undefined;
  shipModule(file, module);
  const specifiers = [...(module?.imports.map((it) => it.specifier) ?? []), ...(module?.mentions ?? [])];
  for (const specifier of specifiers) shipIfFound(specifier, dirname(file), seen);
}

/** Code may name a module that it never loads, or loads inside `try`. */
function shipIfFound(specifier: string, fromDir: string, seen?: Set<string>): void {
  if (!environment() || isBuiltin(specifier) || specifier === 'tshell') return;
  try {
    ship(resolve(specifier, fromDir), seen);
  } catch (error) {
    if (!isTshellError(error) || error.code !== 'MODULE_NOT_FOUND') throw error;
  }
}

const registry = new Registry({ resolve, read, versionOf: sourceOf });

function targetOf({ package: name, file }: Address): Target {
  if (name === undefined) return localTarget(file);
  const artifact = shippedPackage(name);
  if (artifact && !rootOf(artifact)) return { file: join(folderOf(artifact), file), isLocal: false };
  // An object file may name a package that this process has not imported.
  const root = (artifact && rootOf(artifact)) ?? findPackage(name, workingFolder());
  const real = root && fileInLayout(layoutOf(name, root), file);
  if (!real) throw notFound(name, workingFolder());
  return { file: real, isLocal: false };
}

connectModules({
  registry,
  isTask: false,
  isInPackage,
  *entriesFor(file) {
    // A file deep in a package may work only once the package's entry has set things up, so that is tried first.
    const owner = packageAround(file);
    if (owner) yield* packageEntries(owner.name, dirname(file));
    yield file;
  },
  addressOf(target) {
    const address = target.isLocal ? undefined : addressInPackage(target.file);
    if (!address) ship(target);
    return address ?? { file: target.file };
  },
  targetOf,
  folderOf: (file) => (isAbsolute(file) ? dirname(file) : workingFolder()),
  expect: shipIfFound,
});

export function provideModule(name: string, exports: object): void {
  registry.provided.set(name, exports);
}

/** The module's namespace. A local module that has been edited, or that imports one that has, runs again. */
export async function importModule(specifier: string, fromDir: string): Promise<object> {
  registry.forgetChanged();
  const namespace = await registry.import(specifier, fromDir);
  shipIfFound(specifier, fromDir);
  return namespace;
}

export function importFrom(fromDir: string): (specifier: string) => Promise<object> {
  return asImporter((specifier: string) => importModule(specifier, fromDir), 'import', fromDir);
}

export function requireFrom(fromDir: string): (specifier: string) => unknown {
  const require = (specifier: string) => {
    registry.forgetChanged();
    const exports = registry.require(specifier, fromDir);
    shipIfFound(specifier, fromDir);
    return exports;
  };
  return asImporter(Object.assign(require, registry.importer('require', fromDir)), 'require', fromDir);
}

function* modulesIn(path: string): Iterable<string> {
  const status = statSync(path, { throwIfNoEntry: false });
  if (status?.isFile() && EXTENSIONS.includes(extname(path)) && !/\.d\.[cm]?ts$/.test(path)) yield path;
  if (!status?.isDirectory()) return;
  for (const entry of readdirSync(path, { withFileTypes: true })) {
    const isSkipped =
      /^(\.|node_modules$|[jt]sconfig.*\.json$)/.test(entry.name) ||
      (entry.isSymbolicLink() && !isFile(join(path, entry.name)));
    if (!isSkipped) yield* modulesIn(join(path, entry.name));
  }
}

/** Ships what the `modules` setting names. */
export function shipStartupModules(): void {
  const seen = new Set<string>();
  for (const path of modulePaths(currentThread().environment)) {
    const files = [...modulesIn(path)];
    if (files.length === 0) {
      throw new TshellError('STARTUP_DEPENDENCIES', `There is no module at ${path}.`, {
        fault: 'usage',
        remedy: `--modules takes ${EXTENSIONS.join(', ')} files, and folders of them. For a package or its .tgz, use --npm.`,
      });
    }
    for (const file of files) ship(localTarget(file), seen);
  }
}
