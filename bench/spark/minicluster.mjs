// The minicluster's own code and the tests' helpers for it. Node 20 cannot import TypeScript, so they are bundled first.
import { join } from 'node:path';
import { build } from 'esbuild';

const { outputFiles } = await build({
  stdin: {
    resolveDir: join(import.meta.dirname, '../..'),
    contents: `
      export { cacheDir } from './src/config/layout.ts';
      export { startMinicluster, stopMinicluster } from './src/minicluster/minicluster.ts';
      export * from './test/support/cluster.ts';`,
  },
  bundle: true,
  platform: 'node',
  format: 'esm',
  write: false,
  banner: {
    js: `const require = process.getBuiltinModule('module').createRequire(${JSON.stringify(import.meta.url)});`,
  },
  // Keeps the data: URL, which is the whole bundle, out of stack traces.
  footer: { js: '//# sourceURL=minicluster-bundle' },
});

export default await import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
