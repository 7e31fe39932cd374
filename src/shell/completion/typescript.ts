/** The compiler, through `require`: an `import` would first scan its nine megabytes for the names that it exports. */
import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

const load = createRequire(import.meta.url);

export const ts: typeof TypeScript = load('typescript');
export const nodeTypesFile = load.resolve('@types/node/package.json').replace(/package\.json$/, 'index.d.ts');
