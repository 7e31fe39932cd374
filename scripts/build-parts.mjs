// A file of parts, for threads and processes that must start quickly.
//
// A thread would parse all of an ordinary bundle, and most of that is code that few jobs use. So each role and each library
// is bundled by itself and stored deflated, and a small loader compiles a part when it is required.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { build } from 'esbuild';

/** This function's text is the file's code. */
function loader(runCached, parts, first) {
  const url = require('node:url').pathToFileURL(__filename).href;
  const loaded = new Map([['tshell:native-import', { nativeImport: (specifier) => import(specifier) }]]);
  function load(name) {
    if (!name.startsWith('tshell:')) return require(name);
    if (!loaded.has(name)) {
      const source = require('node:zlib').inflateRawSync(Buffer.from(parts[name], 'base64'), { chunkSize: 2 ** 18 });
      const module = { exports: {} };
      runCached(name, source)(
        module,
        Object.assign((id) => load(id), require),
        url,
      );
      loaded.set(name, module.exports);
    }
    return loaded.get(name);
  }
  load(`tshell:${first}`);
}

const loadersImport = {
  name: 'native-import',
  setup(builder) {
    builder.onResolve({ filter: /\/native-import\.ts$/ }, () => ({ path: 'tshell:native-import', external: true }));
  },
};

/** An ES module that exports nothing, as the body of a function. CommonJS would allow it no top-level await. */
function asScript(module) {
  const requires = [];
  const body = module.replace(/^import ([^;"]+) from ("[^"]+");$/gm, (_, names, id) => {
    requires.push(`const ${names.replace('* as ', '').replaceAll(' as ', ': ')} = require(${id});`);
    return '';
  });
  return `${requires.join('\n')}\n(async () => {\n${body}})();`;
}

export class Parts {
  /** esbuild's, for each part. */
  metafiles = [];
  #parts = {};
  #options;

  constructor(options) {
    this.#options = { ...options, define: { ...options.define, 'import.meta.url': '__moduleUrl' }, write: false };
  }

  /** `source` is options for esbuild, with a `format`. */
  async add(name, source, transform = (code) => code) {
    const plugins = [loadersImport, ...(source.plugins ?? [])];
    const { outputFiles, metafile } = await build({ ...source, ...this.#options, plugins });
    const code = transform(source.format === 'esm' ? asScript(outputFiles[0].text) : outputFiles[0].text);
    const script = `(function (module, require, __moduleUrl) {'use strict';${code}\n})`;
    this.#parts[`tshell:${name}`] = deflateRawSync(script).toString('base64');
    this.metafiles.push(metafile);
  }

  /** `first` is an expression for the name of the part to start with. */
  async write(outfile, first) {
    const { outputFiles } = await build({
      ...this.#options,
      entryPoints: ['src/config/code-cache.ts'],
      format: 'iife',
      globalName: 'codeCache',
    });
    // Sorted, so that the same source gives the same hash, and a cluster needs no new upload.
    const parts = JSON.stringify(this.#parts, Object.keys(this.#parts).sort(), 1);
    mkdirSync(dirname(outfile), { recursive: true });
    writeFileSync(outfile, `${outputFiles[0].text}(${loader})(codeCache.runCached, ${parts}, ${first});\n`);
  }
}
