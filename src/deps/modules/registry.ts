/**
 * The modules that one thread has loaded. Packages and add-ons are loaded by Node, once. Local modules are run here, and
 * forgotten, with all that import them, when their source changes. Where they come from is the `Origin`'s matter.
 */

import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { travelByName } from '../../codec/travel.ts';
import { codeOf, TshellError } from '../../errors/error.ts';
import { type CompiledModule, type Namespace, namespaceOf, prepare } from './evaluate.ts';
import { nativeImport } from './native-import.ts';

/** `file` is a local module's path on the driver's machine, and otherwise a path on this one. */
export interface Target {
  readonly file: string;
  readonly isLocal: boolean;
}

export interface Origin {
  /** Throws if there is no such module. */
  resolve(specifier: string, fromDir: string): Target;
  /** Changes when the local module does. */
  versionOf(file: string): unknown;
  read(file: string): CompiledModule;
  /** Gives the error to throw when Node could not load `file`. */
  explain?(error: unknown, file: string): unknown;
}

interface Loaded {
  readonly version: unknown;
  readonly module: { exports: unknown };
  readonly importers: Set<string>;
  isRunning: boolean;
  /** While an import of it is under way. */
  done?: Promise<unknown>;
}

export const IMPORTER = 'importer';
const nodeRequire = createRequire(import.meta.url);

/** Makes `load` travel as the `require` or the `import()` of the thread that it goes to. */
export function asImporter<F extends object>(load: F, mode: 'require' | 'import', fromDir: string): F {
  travelByName(load, { kind: IMPORTER, name: { mode, fromDir } });
  return load;
}

export class Registry {
  /** Modules that have no file, such as `tshell`. */
  readonly provided = new Map<string, object>();
  /** What Node has loaded at our request, by file. */
  readonly foreign = new Map<string, unknown>();
  readonly #locals = new Map<string, Loaded>();
  readonly #origin: Origin;

  constructor(origin: Origin) {
    this.#origin = origin;
  }

  *localExports(): Iterable<[file: string, exports: unknown]> {
    for (const [file, { module, isRunning }] of this.#locals) if (!isRunning) yield [file, module.exports];
  }

  isLoaded(file: string): boolean {
    return this.#locals.has(file);
  }

  forgetChanged(): void {
    for (const [file, { version, isRunning }] of this.#locals) {
      if (!isRunning && version !== this.#origin.versionOf(file)) this.#forget(file);
    }
  }

  #forget(file: string): void {
    const importers = this.#locals.get(file)?.importers ?? [];
    this.#locals.delete(file);
    for (const importer of importers) this.#forget(importer);
  }

  /** A `require` or an `import()` that resolves from `fromDir`, here or in a task. */
  importer(mode: 'require' | 'import', fromDir: string, parent?: string): (specifier: string) => unknown {
    const load = (specifier: string) =>
      mode === 'require'
        ? this.require(specifier, fromDir, parent)
        : this.import(specifier, fromDir, parent ? [parent] : []);
    const resolve = (specifier: string) =>
      isBuiltin(specifier) ? specifier : this.#origin.resolve(specifier, fromDir).file;
    return asImporter(mode === 'require' ? Object.assign(load, { resolve }) : load, mode, fromDir);
  }

  require(specifier: string, fromDir: string, parent?: string): unknown {
    if (isBuiltin(specifier)) return nodeRequire(specifier);
    return this.provided.get(specifier) ?? this.load(this.#origin.resolve(specifier, fromDir), parent);
  }

  load({ file, isLocal }: Target, parent?: string): unknown {
    if (!isLocal) return this.#loadForeign(file);
    if (!this.#locals.has(file)) {
      const { compiled, run, fail } = this.#start(file);
      try {
        if (compiled.format === 'async') throw needsAwait(file);
        run(compiled.imports.map(({ specifier }) => namespaceOf(this.require(specifier, dirname(file), file))));
      } catch (error) {
        fail(error);
      }
    }
    return this.#exportsFor(file, parent);
  }

  /** `chain` is the local modules that are waiting for this one, nearest last. */
  async import(specifier: string, fromDir: string, chain: readonly string[] = []): Promise<Namespace> {
    if (isBuiltin(specifier) || this.provided.has(specifier)) return namespaceOf(this.require(specifier, fromDir));
    const { file, isLocal } = this.#origin.resolve(specifier, fromDir);
    if (!isLocal) return namespaceOf(await this.#importForeign(file));
    if (!this.#locals.has(file)) {
      const { compiled, run, fail, loaded } = this.#start(file);
      const link = async () => {
        const namespaces = [];
        for (const it of compiled.imports)
          namespaces.push(await this.import(it.specifier, dirname(file), [...chain, file]));
        await run(namespaces);
      };
      loaded.done = link().catch(fail);
    }
    if (!chain.includes(file)) await this.#locals.get(file)?.done;
    return namespaceOf(this.#exportsFor(file, chain.at(-1)));
  }

  #exportsFor(file: string, importer: string | undefined): unknown {
    const loaded = this.#locals.get(file);
    if (importer) loaded?.importers.add(importer);
    return loaded?.module.exports;
  }

  #loadForeign(file: string): unknown {
    try {
      if (!this.foreign.has(file)) this.foreign.set(file, nodeRequire(file));
      return this.foreign.get(file);
    } catch (error) {
      throw codeOf(error) === 'ERR_REQUIRE_ASYNC_MODULE'
        ? needsAwait(file)
        : (this.#origin.explain?.(error, file) ?? error);
    }
  }

  async #importForeign(file: string): Promise<Namespace> {
    try {
      return namespaceOf(this.#loadForeign(file));
    } catch (error) {
      if (codeOf(error) !== 'ASYNC_MODULE') throw error;
      this.foreign.set(file, (await nativeImport(pathToFileURL(file).href)) as Namespace);
      return this.foreign.get(file) as Namespace;
    }
  }

  /** Registers a module before its imports are loaded, so that a cycle finds it. */
  #start(file: string) {
    const version = this.#origin.versionOf(file);
    const compiled = this.#origin.read(file);
    const loaded: Loaded = { version, module: { exports: {} }, importers: new Set(), isRunning: true };
    const body = prepare(file, compiled, loaded.module, (mode) => this.importer(mode, dirname(file), file));
    this.#locals.set(file, loaded);
    const finish = () => {
      loaded.isRunning = false;
    };
    return {
      compiled,
      loaded,
      run: (namespaces: Namespace[]) => {
        const running = body(namespaces);
        return running instanceof Promise ? running.then(finish) : finish();
      },
      fail: (error: unknown): never => {
        this.#forget(file);
        throw error;
      },
    };
  }
}

function needsAwait(file: string): TshellError {
  return new TshellError('ASYNC_MODULE', `${file} uses top-level await, so it cannot be loaded without waiting.`, {
    remedy: 'Load it with `await import(…)`; for a task, do that inside an async function.',
  });
}
