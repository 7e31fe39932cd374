// Builds dist/cli.cjs, which reads the command line and answers --help and --version by itself, from one small file.
import { relative } from 'node:path';
import { build } from 'esbuild';

/** Gives esbuild's metafile, and what the file imports once it knows the subcommand, as entries still to be built. */
export async function buildCommand(outfile, options) {
  const entries = {};
  const leaveSubcommandsOut = {
    name: 'subcommands',
    setup(builder) {
      builder.onResolve({ filter: /\.tsx?$/ }, ({ path, kind, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        const file = relative(options.absWorkingDir, `${resolveDir}/${path}`);
        const name = `chunks/${file.replace(/^src\/|\.tsx?$/g, '').replaceAll('/', '-')}`;
        entries[name] = file;
        return { path: `./${name}.js`, external: true };
      });
    },
  };
  const { metafile } = await build({
    ...options,
    entryPoints: ['src/cli/main.ts'],
    outfile,
    format: 'cjs',
    define: { ...options.define, 'import.meta.url': '__moduleUrl' },
    banner: { js: "'use strict'; const __moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
    plugins: [leaveSubcommandsOut],
  });
  return { metafile, entries };
}
