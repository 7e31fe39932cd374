// Bundles src/ into dist/. `--no-types` skips the declaration files, which take most of the time.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildNotices } from './build-notices.mjs';
import { buildRuntime } from './build-runtime.mjs';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const withTypes = !process.argv.includes('--no-types');

/** What runs on the user's machine: the command, the library, and one entry for each thread. They share chunks. */
const entries = {
  cli: 'src/cli/main.ts',
  library: 'src/cli/library.ts',
  'driver-thread': 'src/cli/driver-thread.ts',
  program: 'src/cli/submit/program.ts',
  'program-watcher': 'src/cli/submit/watcher.ts',
  host: 'src/cli/remote/host.ts',
  'program-thread': 'src/cli/remote/program-thread.ts',
  'cells-thread': 'src/shell/cells-thread.ts',
  'completion-thread': 'src/shell/completion-thread.ts',
  'sql-process': 'src/shell/sql/process.ts',
};

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
  metafile: true,
  external: ['typescript', 'koffi', '@duckdb/node-api', 'msgpackr-extract'],
  // ink reaches for React's developer tools only under DEV=true, and they are not installed.
  // vm2's entry also loads NodeVM, which the sandbox does not use and which cannot be bundled.
  alias: { 'react-devtools-core': 'node:os', vm2: './scripts/vm2-entry.mjs' },
  define: { 'process.env.NODE_ENV': '"production"' },
};

for (const name of existsSync(dist) ? readdirSync(dist) : []) {
  if (withTypes || name !== 'types') rmSync(join(dist, name), { recursive: true });
}

const [{ metafile }, runtimeMetafiles] = await Promise.all([
  build({
    ...common,
    entryPoints: entries,
    outdir: dist,
    format: 'esm',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    // Bundled CommonJS packages call require() for Node's built-ins.
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
  }),
  buildRuntime(join(dist, 'runtime.cjs'), common),
]);
buildNotices(join(dist, 'NOTICES.txt'), root, [metafile, ...runtimeMetafiles]);

await import('./build-jvm-helper.mjs');

if (withTypes) (await import('./build-types.mjs')).buildTypes(root);
