// Builds dist/runtime.cjs, the one file that runs in containers and in local executors.
//
// Every thread that starts would parse all of an ordinary bundle, and most of that is libraries that few jobs use. So each
// role and each library is bundled by itself and stored deflated, and a small loader compiles a part when it is required.
import { mkdirSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { build } from 'esbuild';
import { restoreConstants } from './restore-constants.mjs';

/** The first argument picks a role; a worker thread is always `task`. */
const roles = {
  am: ['src/yarn/am/main.ts', 'runApplicationMaster'],
  container: ['src/yarn/container.ts', 'runExecutorContainer'],
  local: ['src/executor/local-main.ts', 'runLocalExecutor'],
  task: ['src/executor/task/thread-main.ts', 'runTaskThread'],
};

/** This function's text is the file's code. */
function loader(parts) {
  const url = require('node:url').pathToFileURL(__filename).href;
  const loaded = new Map();
  function load(name) {
    if (!name.startsWith('tshell:')) return require(name);
    if (!loaded.has(name)) {
      const source = require('node:zlib').inflateRawSync(Buffer.from(parts[name], 'base64'), { chunkSize: 2 ** 18 });
      const module = { exports: {} };
      // Unlike node:vm, the Function constructor passes on this file's right to use import().
      const run = new Function('module', 'require', '__moduleUrl', `'use strict';${source}\n//# sourceURL=${name}`);
      run(
        module,
        Object.assign((id) => load(id), require),
        url,
      );
      loaded.set(name, module.exports);
    }
    return loaded.get(name);
  }
  load(`tshell:${require('node:worker_threads').isMainThread ? process.argv[2] : 'task'}`);
}

/** Gives esbuild's metafile for each part. */
export async function buildRuntime(outfile, options) {
  const parts = {};
  const metafiles = [];
  const libraries = new Set();
  const leaveLibrariesOut = {
    name: 'libraries',
    setup(builder) {
      builder.onResolve({ filter: /^[^.]/ }, ({ path }) => {
        if (isBuiltin(path) || path.startsWith('tshell:') || options.external.includes(path))
          return { path, external: true };
        libraries.add(path);
        return { path, namespace: 'library' };
      });
      builder.onLoad({ filter: /./, namespace: 'library' }, ({ path }) => ({
        contents: `export * from 'tshell:${path}'; export { default } from 'tshell:${path}';`,
      }));
    },
  };
  async function addPart(name, contents, plugins = []) {
    const { outputFiles, metafile } = await build({
      ...options,
      stdin: { contents, resolveDir: options.absWorkingDir },
      format: 'cjs',
      define: { ...options.define, 'import.meta.url': '__moduleUrl' },
      minifyWhitespace: true,
      // Node prints the line that an uncaught error came from.
      lineLimit: 160,
      plugins,
      write: false,
    });
    const [{ text }] = outputFiles;
    parts[`tshell:${name}`] = deflateRawSync(name === 'task' ? restoreConstants(text) : text).toString('base64');
    metafiles.push(metafile);
  }

  const start = ([name, [file, main]]) =>
    addPart(name, `import { ${main} } from './${file}'; ${main}();`, [leaveLibrariesOut]);
  await Promise.all(Object.entries(roles).map(start));
  const wrap = (name) =>
    `import * as all from '${name}'; module.exports = Object.defineProperty({ ...all }, '__esModule', { value: true });`;
  await Promise.all([...libraries].map((name) => addPart(name, wrap(name))));
  mkdirSync(dirname(outfile), { recursive: true });
  // Sorted, so that the same source gives the same hash, and a cluster needs no new upload.
  writeFileSync(outfile, `'use strict';\n(${loader})(${JSON.stringify(parts, Object.keys(parts).sort(), 1)});\n`);
  return metafiles;
}
