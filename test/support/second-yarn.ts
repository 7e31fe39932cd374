// A second ResourceManager with one NodeManager, over the minicluster's HDFS, for settings that act only on a site that
// is set up for them. Such a set-up would change how every other test's application is placed and where its logs are.
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { pickAddresses } from '../../src/minicluster/addresses.ts';
import { daemonSpecs, launch } from '../../src/minicluster/daemons.ts';
import { findJava } from '../../src/minicluster/java.ts';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { containerProcesses, endProcesses } from '../../src/minicluster/processes.ts';
import { writeSite } from '../../src/minicluster/site.ts';
import { cluster } from './cluster.ts';

/** Always the Capacity scheduler. `site` goes over the minicluster's own configuration. */
export async function startSecondYarn(site) {
  const { defaultFs, nameNodeUrl, edition } = cluster();
  const root = mkdtempSync(join(tmpdir(), 'tshell-second-yarn-'));
  const layout = miniclusterLayout({
    ...process.env,
    TSHELL_MINICLUSTER_DIR: root,
    TSHELL_MINICLUSTER_HADOOP: edition.hadoop,
    TSHELL_MINICLUSTER_SCHEDULER: 'capacity',
  });
  const at = { ...(await pickAddresses()), nameNode: new URL(defaultFs).host, nameNodeWeb: new URL(nameNodeUrl).host };
  mkdirSync(layout.logs);
  writeSite(layout, at, site);
  appendFileSync(join(layout.conf, 'log4j.properties'), 'log4j.logger.org.apache.hadoop.ipc.Server=DEBUG\n');
  const java = await findJava(process.env);
  const specs = daemonSpecs(layout, at).filter(({ name }) => ['resourcemanager', 'nodemanager-1'].includes(name));
  const daemons = await Promise.all(specs.map((spec) => launch(java, layout, spec)));

  const yarn = {
    env: { HADOOP_CONF_DIR: layout.conf, YARN_CONF_DIR: layout.conf },
    /** The ResourceManager's REST API, as its administrator. A body makes it a POST. */
    async rest(path, body?) {
      const url = new URL(`http://${at.resourceManagerWeb}/ws/v1/cluster/${path}`);
      url.searchParams.set('user.name', userInfo().username);
      const post = body && { method: 'POST', headers: { 'content-type': 'application/xml' }, body };
      const response = await fetch(url, post);
      if (!response.ok) throw new Error(`${response.status} from ${url}: ${await response.text()}`);
      return body ? undefined : response.json();
    },
    /** How many heartbeats AMs have sent so far. */
    heartbeats: () =>
      readFileSync(join(layout.logs, 'resourcemanager.log'), 'utf8').match(/\.allocate from .* Wrote/g)?.length ?? 0,
    async stop() {
      await endProcesses([...daemons, ...containerProcesses(layout.nodes)], 0);
      rmSync(root, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  try {
    const node = async () => (await yarn.rest('nodes').catch(() => undefined))?.nodes?.node?.[0];
    return { ...yarn, node: await vi.waitUntil(node, { timeout: 400_000, interval: 300 }) };
  } catch (error) {
    await yarn.stop();
    throw error;
  }
}
