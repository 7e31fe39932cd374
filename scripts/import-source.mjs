// Imports a TypeScript file of this checkout without a build. What it would load only on demand is left out.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

export async function importSource(path) {
  const file = join(import.meta.dirname, '..', path);
  const url = JSON.stringify(pathToFileURL(file).href);
  const eagerOnly = {
    name: 'eager-only',
    setup: ({ onResolve }) =>
      onResolve({ filter: /./ }, ({ kind, path }) =>
        kind === 'dynamic-import' ? { path, external: true } : undefined,
      ),
  };
  const { outputFiles } = await build({
    entryPoints: [file],
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
    plugins: [eagerOnly],
    external: ['typescript', 'koffi', '@duckdb/node-api', 'msgpackr-extract', 'vm2'],
    define: { 'import.meta.url': url },
    banner: { js: `const require = (await import('node:module')).createRequire(${url});` },
  });
  const code = `${outputFiles[0].text}\n//# sourceURL=${file}`;
  return import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`);
}
