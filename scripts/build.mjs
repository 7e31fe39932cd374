// Bundles src/ into dist/. `--no-types` skips the declaration files, which take most of the time.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildCommand } from './build-command.mjs';
import { buildLibraries, lazyLibraries, libraryFile } from './build-libraries.mjs';
import { buildNotices } from './build-notices.mjs';
import { Parts } from './build-parts.mjs';
import { buildRuntime } from './build-runtime.mjs';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const withTypes = !process.argv.includes('--no-types');

/** What runs on the user's machine beside the command. These share chunks, and so their modules' state. */
const entries = {
  library: 'src/cli/library.ts',
  program: 'src/cli/submit/program.ts',
  'program-watcher': 'src/cli/submit/watcher.ts',
  host: 'src/cli/remote/host.ts',
  'program-thread': 'src/cli/remote/program-thread.ts',
  'completion-thread': 'src/shell/completion-thread.ts',
  'sql-process': 'src/shell/sql/process.ts',
};
/** Every launch waits for these threads, so each is one script, whose compiled form is cached. */
const threads = { 'driver-thread': 'src/cli/driver-thread.ts', 'cells-thread': 'src/shell/cells-thread.ts' };
/** ink has a top-level await, so `require` cannot load it, and it must share its copy of React. */
const BUNDLED = /^(ink|react)\b/;

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
  metafile: true,
  external: ['typescript', 'koffi', '@duckdb/node-api'],
  // ink reaches for React's developer tools only under DEV=true, and they are not installed.
  // vm2's entry also loads NodeVM, which the sandbox does not use and which cannot be bundled.
  alias: { 'react-devtools-core': 'node:os', vm2: './scripts/vm2-entry.mjs' },
  define: { 'process.env.NODE_ENV': '"production"' },
};

for (const name of existsSync(dist) ? readdirSync(dist) : []) {
  if (withTypes || name !== 'types') rmSync(join(dist, name), { recursive: true });
}

const libraries = new Set();
const client = {
  ...common,
  outdir: dist,
  format: 'esm',
  chunkNames: 'chunks/[name]-[hash]',
  plugins: [lazyLibraries(libraries, (name) => !BUNDLED.test(name) && libraryFile(name))],
  // `require` starts from dist/, in a chunk too.
  banner: {
    js: `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url.replace(/\\/chunks(?=\\/[^/]*$)/, ''));`,
  },
};

async function buildThread([name, file]) {
  const parts = new Parts(common);
  await parts.add(name, { entryPoints: [file], format: 'esm', plugins: client.plugins });
  await parts.write(join(dist, `${name}.cjs`), `'${name}'`);
  return parts.metafiles;
}

const buildGroup = async (entryPoints) => (await build({ ...client, entryPoints, splitting: true })).metafile;

const command = await buildCommand(join(dist, 'cli.cjs'), common);
const metafiles = await Promise.all([
  command.metafile,
  buildRuntime(join(dist, 'runtime.cjs'), common),
  ...Object.entries(threads).map(buildThread),
  ...[command.entries, entries].map(buildGroup),
]);
metafiles.push(await buildLibraries(dist, libraries, common));
buildNotices(join(dist, 'NOTICES.txt'), root, metafiles.flat());

await import('./build-jvm-helper.mjs');

if (withTypes) (await import('./build-types.mjs')).buildTypes(root);
