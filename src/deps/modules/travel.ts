/**
 * How what came from a module gets to the other side.
 *
 * A package's exports go by name, and the package is loaded there. What a local module exports is copied like anything
 * else, with the state that it has now; only if that fails does it go by name too, and the module runs on the executor.
 */
import { createRequire } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { IMPORT, IMPORT_META } from '../../codec/code/analyse.ts';
import { rootPathOf } from '../../codec/code/natives.ts';
import { registerReviver, setModuleRules, type TravelName, travelByName, travelNameOf } from '../../codec/travel.ts';
import { TshellError } from '../../errors/error.ts';
import { type Export, exportOf, indexExports } from './exports-index.ts';
import { internalOf, twinOf, variablesAround } from './internals.ts';
import { IMPORTER, type Registry, type Target } from './registry.ts';

/** A file as both sides know it: a local module by its path on the driver, or a path within a package's artifact. */
export interface Address {
  readonly package?: string;
  readonly file: string;
}

export interface Side {
  readonly registry: Registry;
  readonly isTask: boolean;
  isInPackage(file: string): boolean;
  /** The modules through which a function that is written in a package's `file` may have been imported. */
  entriesFor(file: string): Iterable<string>;
  /** On the driver, this ships it too. */
  addressOf(target: Target): Address;
  targetOf(address: Address): Target;
  /** The folder from which code in `file` resolves. */
  folderOf(file: string): string;
  /** A function is about to leave that will load `specifier`. */
  expect(specifier: string, fromDir: string): void;
}

const EXPORT = 'module';
const nodeRequire = createRequire(import.meta.url);

function indexLoaded({ registry, isTask, isInPackage }: Side, lastResort: boolean): void {
  for (const [file, exports] of registry.foreign) indexExports({ file, isLocal: false }, exports);
  for (const [file, module] of lastResort ? Object.entries(nodeRequire.cache) : []) {
    if (isInPackage(file) || file.endsWith('.node')) indexExports({ file, isLocal: false }, module?.exports);
  }
  if (!lastResort && !isTask) return;
  for (const [file, exports] of registry.localExports()) indexExports({ file, isLocal: true }, exports);
}

function findExport(side: Side, value: object, file: string | undefined, lastResort: boolean): Export | undefined {
  const isPackaged = file !== undefined && side.isInPackage(file);
  for (const entry of isPackaged && !exportOf(value) ? side.entriesFor(file) : []) {
    try {
      indexExports({ file: entry, isLocal: false }, nodeRequire(entry));
    } catch {
      // It was only a guess at how the program imported the package.
    }
    if (exportOf(value)) break;
  }
  const found = exportOf(value) ?? (isPackaged ? (internalOf(value, file) ?? twinOf(value, file)) : undefined);
  if (!found || lastResort) return found;
  if (found.isLocal) return side.isTask && file !== undefined ? found : undefined;
  // Other objects inside a package, and the user's functions that it holds, are copied.
  return isPackaged || found.path.every((key) => key === 'default') ? found : undefined;
}

function nameFor(side: Side, found: Export): TravelName {
  return { kind: EXPORT, name: { ...side.addressOf(found), path: found.path, variable: found.variable } };
}

function isNodesRequire(value: unknown): boolean {
  return typeof value === 'function' && value.name === 'require' && 'cache' in value && 'resolve' in value;
}

function standInFor(side: Side, name: string, value: unknown, specifiers: Iterable<string>, file: string): unknown {
  if (name === IMPORT_META && value === undefined) {
    return isAbsolute(file) ? { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) } : {};
  }
  const isPackagesObject = typeof value === 'object' && value && side.isInPackage(file) && !rootPathOf(value);
  const internal = isPackagesObject && internalOf(value, file);
  if (internal) {
    const standIn = {};
    travelByName(standIn, nameFor(side, internal));
    return standIn;
  }
  const known = typeof value === 'function' ? travelNameOf(value) : undefined;
  const isImport = name === IMPORT || name === '__vite_ssr_dynamic_import__';
  if (known?.kind !== IMPORTER && !isImport && !isNodesRequire(value)) return undefined;
  const fromDir = known ? (known.name as { fromDir: string }).fromDir : side.folderOf(file);
  for (const specifier of specifiers) side.expect(specifier, fromDir);
  return known ? value : side.registry.importer(isImport ? 'import' : 'require', fromDir);
}

export function connectModules(side: Side): void {
  setModuleRules({
    nameOf(value, file, lastResort): TravelName | undefined {
      const found = findExport(side, value, file, lastResort);
      return found && nameFor(side, found);
    },
    prepare: (lastResort) => indexLoaded(side, lastResort),
    standInFor: ({ name, value, calledWith }, file) => standInFor(side, name, value, calledWith, file),
  });
  registerReviver(IMPORTER, ({ mode, fromDir }: { mode: 'require' | 'import'; fromDir: string }) =>
    side.registry.importer(mode, fromDir),
  );
  registerReviver(EXPORT, ({ path, variable, ...address }: Address & Pick<Export, 'path' | 'variable'>) => {
    const exports = side.registry.load(side.targetOf(address));
    const value = path.reduce((holder, key) => Reflect.get(Object(holder), key), exports);
    if (value !== undefined)
      return variable ? variablesAround(value as object).find(([name]) => name === variable)?.[1] : value;
    throw new TshellError(
      'CANNOT_REVIVE',
      `${address.package ?? address.file} does not export ${path.join('.')} here.`,
      {
        remedy:
          'If the module has changed, import it again. If it made this value for you, make it inside the function.',
      },
    );
  });
}
