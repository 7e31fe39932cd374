// Vitest's global setup for the `secure` project: uses the secure minicluster that is running, or starts and stops one.
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { startMinicluster, stopMinicluster } from '../../src/minicluster/minicluster.ts';
import { TOKEN_LIFETIME_MS } from './secure-cluster.ts';

export default async function setUp() {
  process.env.TSHELL_MINICLUSTER_DIR = miniclusterLayout().root;
  const { started } = await startMinicluster({
    secure: true,
    properties: {
      'dfs.namenode.delegation.token.max-lifetime': String(TOKEN_LIFETIME_MS),
      // A client gets privacy unless it lists less.
      'hadoop.rpc.protection': 'privacy,integrity,authentication',
    },
    onProgress: (text) => console.error(`secure minicluster: ${text}`),
  });
  return started ? async () => void (await stopMinicluster({ secure: true })) : undefined;
}
