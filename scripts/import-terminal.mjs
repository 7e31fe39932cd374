// Lets a script drive tshell through the tests' pseudo-terminal, which is TypeScript, and so more than Node 20 can import.
import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

export async function importTerminal() {
  const outfile = join(root, 'dist/support/terminal.mjs');
  await build({
    entryPoints: [join(root, 'test/support/terminal.ts')],
    // As deep as its source, from where it finds bin/tshell.js.
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  return import(pathToFileURL(outfile)).finally(() => rmSync(dirname(outfile), { recursive: true }));
}
