/** Runs one compiled module, and presents any module's exports as `import` sees them. */
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { type AnyFunction, evaluateAs } from '../../codec/code/inspector.ts';

export interface StaticImport {
  readonly specifier: string;
  /** The exports that must exist. */
  readonly names: readonly string[];
  readonly exportsAll: boolean;
}

/** Shipped as JSON. */
export interface CompiledModule {
  /** `async` is an ES module with top-level await. */
  readonly format: 'esm' | 'async' | 'commonjs' | 'json';
  readonly code: string;
  readonly imports: readonly StaticImport[];
  /** What it passes to `require` or `import()` as a literal. */
  readonly mentions: readonly string[];
}

export type Namespace = Record<string, unknown>;

function newNamespace(): Namespace {
  return Object.defineProperties(Object.create(null), {
    [Symbol.toStringTag]: { value: 'Module' },
    __esModule: { value: true },
  });
}

function forward(namespace: Namespace, name: string, get: () => unknown): void {
  if (!Object.hasOwn(namespace, name)) Object.defineProperty(namespace, name, { get, enumerable: true });
}

/** Every property of a CommonJS module is a named export, which is more than Node can find by reading its source. */
export function namespaceOf(exports: unknown): Namespace {
  const source = Object(exports) === exports ? (exports as Namespace) : {};
  if (types.isModuleNamespaceObject(source) || Reflect.get(source, Symbol.toStringTag) === 'Module') return source;
  const namespace = newNamespace();
  namespace.default = source.__esModule && 'default' in source ? source.default : exports;
  const names = Array.isArray(source)
    ? []
    : typeof source === 'function'
      ? Object.getOwnPropertyNames(source)
      : Object.keys(source);
  for (const name of names)
    if (!/^(then|arguments|caller|prototype)$/.test(name)) forward(namespace, name, () => source[name]);
  return namespace;
}

/** Fills `module.exports` as far as can be done without running the module, and gives what runs it. */
export function prepare(
  file: string,
  { format, code, imports }: CompiledModule,
  module: { exports: unknown },
  importer: (mode: 'require' | 'import') => unknown,
): (namespaces: Namespace[]) => unknown {
  if (format === 'json') {
    module.exports = JSON.parse(code);
    return () => {};
  }
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
  const outer = evaluateAs(file, -1, code) as (...args: unknown[]) => AnyFunction;
  const require = importer('require') as { main?: object };
  // So that `require.main === module` holds in a submitted program.
  if (file === process.argv[1]) require.main = module;
  const body = outer(require, file, meta.dirname, importer('import'), meta);
  if (format === 'commonjs') return () => void body.call(module.exports, module.exports, module);
  const namespace = newNamespace();
  module.exports = namespace;
  const steps = body((getters: Record<string, () => unknown>) => {
    for (const [name, get] of Object.entries(getters)) forward(namespace, name, get);
  }) as Generator;
  steps.next();
  return (namespaces) => {
    imports.forEach(({ specifier, names, exportsAll }, i) => {
      const from = namespaces[i];
      const missing = names.find((name) => !(name in from));
      if (missing) throw new SyntaxError(`'${specifier}', which ${file} imports, has no export named '${missing}'`);
      for (const name of exportsAll ? Object.keys(from) : [])
        if (name !== 'default') forward(namespace, name, () => from[name]);
    });
    return steps.next(namespaces);
  };
}
