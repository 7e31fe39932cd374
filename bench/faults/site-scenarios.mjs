// Settings whose effect shows only on a site that is set up for them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as cluster from './cluster.mjs';
import { NODES, resourceManagerWeb, writeSite } from './site.mjs';

const { until, withSite, yarnPage } = cluster;
const binary = join(import.meta.dirname, '../../bin/tshell.js');
const tshell = (...args) => execFileSync(process.execPath, [binary, ...args], { encoding: 'utf8' });

/** How often the ResourceManager is asked for containers in 20 s. Its counters are refreshed every 10 s. */
async function allocateCalls() {
  const address = resourceManagerWeb(await cluster.active('resourcemanager'));
  const count = async () => {
    const { beans } = await (await fetch(`http://${address}/jmx?qry=Hadoop:service=ResourceManager,*`)).json();
    return beans.reduce((sum, bean) => sum + (bean.AllocateNumOps ?? 0), 0);
  };
  await sleep(10_000);
  const before = await count();
  await sleep(20_000);
  return (await count()) - before;
}

export const scenarios = {
  async labels(open) {
    const capacity = 'accessible-node-labels.gpu.capacity';
    writeSite(cluster.root, { [`root.${capacity}`]: 100, [`root.default.${capacity}`]: 100 });
    const site = {
      'yarn.node-labels.enabled': true,
      'yarn.node-labels.fs-store.root-dir': `file://${cluster.root}/labels`,
    };
    await withSite(site, async () => {
      await cluster.yarnAdmin('-addToClusterNodeLabels', 'gpu');
      await cluster.yarnAdmin('-replaceLabelsOnNode', `${NODES[1]}=gpu`);
      await cluster.yarnAdmin('-refreshQueues');
      for (const [role, amHost, executorHost] of [
        ['executor', ...NODES],
        ['am', NODES[1], NODES[0]],
      ]) {
        const sc = await open({ [`yarn.${role}.nodeLabelExpression`]: 'gpu' });
        const { app } = await yarnPage(`apps/${sc.applicationId}`);
        const hosts = [app.amHostHttpAddress.split(':')[0], ...sc.executors().map(({ host }) => host)];
        assert.deepEqual(hosts, [amHost, executorHost, executorHost]);
        sc.stop();
      }
    }).finally(() => writeSite(cluster.root));
  },

  /** Real NodeManagers write the aggregated logs, and with a pattern also while the application runs. */
  async 'aggregated-logs'(open) {
    const roll = 'yarn.nodemanager.log-aggregation.roll-monitoring-interval-seconds';
    const site = { 'yarn.log-aggregation-enable': true, [roll]: 3, [`${roll}.min`]: 1 };
    const scenario = async () => {
      const [plain, rolled] = [
        await open({ 'executor.instances': 1 }),
        await open({ 'executor.instances': 1, 'yarn.rolledLog.includePattern': 'stdout' }),
      ];
      const isAggregated = (sc) =>
        JSON.stringify(plain.fs.ls('/tmp/logs', { recursive: true }).filter(({ size }) => size > 0)).includes(
          sc.applicationId,
        );
      for (const sc of [plain, rolled]) sc.range(0, 1, 1, 1).foreach(() => console.log('kept for later'));
      await until('a rolled log', () => isAggregated(rolled), 60_000);
      assert.ok(!isAggregated(plain));
      for (const sc of [plain, rolled]) sc.stop();
      for (const { applicationId } of [plain, rolled]) {
        const status = async () => (await yarnPage(`apps/${applicationId}`)).app.state === 'FINISHED';
        await until('the end', status);
        await sleep(8000);
        assert.match(
          tshell('logs', applicationId, '--conf', 'spark.hadoop.yarn.log-aggregation-enable=true'),
          /kept for later/,
        );
      }
    };
    await withSite(site, scenario, 'nodemanager');
  },

  /** At the default pace there would be about seven calls. */
  async heartbeats(open) {
    const sc = await open({ 'yarn.scheduler.heartbeat.interval-ms': 100, 'executor.instances': 1 });
    const calls = await allocateCalls();
    assert.ok(calls > 60 && calls < 350, `${calls} calls`);
    sc.stop();
  },
};
