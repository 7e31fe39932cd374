import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { kdcMissing } from './src/minicluster/kerberos.ts';

// `*.secure.test.ts` needs the minicluster with Kerberos.
const noKdc = kdcMissing(process.env);
if (noKdc) process.stderr.write(`Skipping test/**/*.secure.test.ts. ${noKdc.message} ${noKdc.remedy}\n`);

// `*.test.ts` needs no other process, `*.local.test.ts` runs the built product, `*.yarn.test.ts` needs the minicluster.
const shared = {
  alias: { tshell: join(import.meta.dirname, 'dist/library.js') },
  // The built product runs as Node loads it, not as Vite would rewrite it.
  server: { deps: { external: [/\/dist\//] } },
  testTimeout: 180_000,
  hookTimeout: 600_000,
};

const NEED_PROCESSES = '**/*.{local,yarn,secure}.test.ts';
/** They work through many rows or many cases, and take three quarters of the time, so `npm run test:quick` leaves them out. */
const BULKY = ['test/{executor,formats,storage}/**/*.test.ts', 'test/**/*{simulation,damaged-input}.test.ts'];

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: 'quick',
          include: ['test/**/*.test.{ts,tsx}'],
          exclude: [NEED_PROCESSES, ...BULKY],
          sequence: { groupOrder: 0 },
        },
      },
      { test: { ...shared, name: 'bulky', include: BULKY, exclude: [NEED_PROCESSES], sequence: { groupOrder: 0 } } },
      { test: { ...shared, name: 'local', include: ['test/**/*.local.test.ts'], sequence: { groupOrder: 1 } } },
      {
        test: {
          ...shared,
          name: 'yarn',
          include: ['test/**/*.yarn.test.ts'],
          globalSetup: ['test/support/cluster-setup.ts'],
          fileParallelism: false,
          sequence: { groupOrder: 2 },
        },
      },
      {
        test: {
          ...shared,
          name: 'secure',
          include: noKdc ? [] : ['test/**/*.secure.test.ts'],
          globalSetup: ['test/support/secure-cluster-setup.ts'],
          fileParallelism: false,
          sequence: { groupOrder: 3 },
        },
      },
    ],
  },
});
