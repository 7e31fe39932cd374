// Vitest's global setup for the `yarn` project: uses the minicluster that is running, or else starts and stops one.
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { startMinicluster, stopMinicluster } from '../../src/minicluster/minicluster.ts';
import { applications, expectNoLeaks } from './cluster.ts';

export default async function setUp() {
  // Tests that give tshell a cache folder of their own must still find this cluster.
  process.env.TSHELL_MINICLUSTER_DIR = miniclusterLayout().root;
  const { started } = await startMinicluster({ onProgress: (text) => console.error(`minicluster: ${text}`) });
  // What runs on somebody else's cluster is not this run's to judge.
  if (!started) return undefined;
  return async () => {
    try {
      await expectNoLeaks((await applications()).map(({ id }) => id));
    } catch (error) {
      // Vitest prints a failed teardown, but would exit with 0.
      process.exitCode = 1;
      throw error;
    } finally {
      await stopMinicluster();
    }
  };
}
