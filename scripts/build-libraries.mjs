// Keeps libraries out of tshell's own bundles. Each is bundled by itself and loaded when one of its names is first read,
// so a thread pays at its start only for what it then uses, and the source needs no dynamic imports to get that.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { build } from 'esbuild';

/** These load slowly, and most threads never use them. */
const LAZY_BUILTINS = /^node:(child_process|crypto|dns\/promises|https?|net|tls)$/;

/** The names that a file's import statements take from a library. */
function importedNames(file, library) {
  const statements = readFileSync(file, 'utf8').matchAll(/^import (?!type )([^;']+) from '([^']+)';/gm);
  const clauses = [...statements].filter((match) => match[2] === library).map((match) => match[1]);
  if (clauses.join().includes('*')) throw new Error(`${file} must import ${library} by names, not as a namespace.`);
  const members = clauses.flatMap((clause) => /\{([^}]*)/.exec(clause)?.[1].split(',') ?? []);
  return ['default', ...members.flatMap((member) => /^(?!type )[\w$]+/.exec(member.trim())?.[0] ?? [])];
}

/** A module that loads the library when one of `names` is read; without them, at once. */
function getters({ id, names }) {
  if (!names) return `module.exports = require('${id}');`;
  const read = (name) => (name === 'default' && isBuiltin(id) ? 'load()' : `load().${name}`);
  return `let library;
    const load = () => library ??= require('${id}');
    module.exports = { __esModule: true, ${[...new Set(names)].map((name) => `get ${name}() { return ${read(name)}; }`)} };`;
}

/**
 * An esbuild plugin. `idOf` gives what `require` should be asked for in a library's place, or nothing to bundle it after
 * all. The libraries that were left out are added to `found`.
 */
export function lazyLibraries(found, idOf) {
  return {
    name: 'lazy-libraries',
    setup(builder) {
      builder.onResolve({ filter: /./, namespace: 'getters' }, ({ path }) => ({ path, external: true }));
      builder.onResolve({ filter: /./, namespace: 'facade' }, ({ importer, pluginData }) => ({
        path: importer,
        namespace: 'getters',
        pluginData,
      }));
      builder.onResolve({ filter: /^[^.]/ }, ({ path, importer, kind }) => {
        if (importer.includes('/node_modules/') || builder.initialOptions.external.includes(path)) return undefined;
        const isStatic = kind === 'import-statement';
        const id = isBuiltin(path) ? isStatic && LAZY_BUILTINS.test(path) && path : idOf(path);
        if (!id) return undefined;
        if (kind === 'dynamic-import') {
          // In a bundle that is split, import() would find only a default export.
          throw new Error(`${importer} must import ${path} with a statement. It is loaded on first use all the same.`);
        }
        if (!isBuiltin(path)) found.add(path);
        const names = isStatic ? importedNames(importer, path) : undefined;
        return { path: `${path} ${names ?? '*'}`, namespace: 'facade', pluginData: { id, names } };
      });
      // Imported directly, a CommonJS module would be its own default export.
      builder.onLoad({ filter: /./, namespace: 'facade' }, ({ pluginData }) => ({
        contents: "export * from 'getters'; export { default } from 'getters';",
        pluginData,
      }));
      builder.onLoad({ filter: /./, namespace: 'getters' }, ({ pluginData }) => ({ contents: getters(pluginData) }));
    },
  };
}

/** Options for esbuild that make one CommonJS module of a library. */
export function libraryBuild(name, options) {
  const contents = `import * as all from '${name}';
    module.exports = Object.defineProperty({ ...all }, '__esModule', { value: true });`;
  return { ...options, stdin: { contents, resolveDir: options.absWorkingDir }, format: 'cjs' };
}

/** Where a library is for the bundles that run on the user's machine, from dist/. */
export const libraryFile = (name) => `./libraries/${name.replace(/\W+/g, '-')}.cjs`;

/** Gives esbuild's metafile for each. */
export function buildLibraries(dist, names, options) {
  const one = (name) => build({ ...libraryBuild(name, options), outfile: `${dist}/${libraryFile(name)}` });
  return Promise.all([...names].map(async (name) => (await one(name)).metafile));
}
