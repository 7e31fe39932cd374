// Each scenario gets `open`, which starts an application, and throws if tshell does not come through.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import * as cluster from './cluster.mjs';
import { runJob } from './job.mjs';
import { NODES, writeSite } from './site.mjs';

const { active, freeze, kill, signal, start, until, withSite, yarnPage } = cluster;
const PHASES = ['map', 'shuffle', 'save'];

/** With these, one failure that is counted fails the scenario. */
const UNFORGIVING = { 'task.maxFailures': 1, 'yarn.max.executor.failures': 1 };

const firewall = (...rule) => cluster.inSpace(cluster.CLIENT_SPACE, 'iptables', ...rule);
const ids = (sc) => sc.executors().map(({ id }) => id);
const replaced = (sc, { id }) => until('a new executor', () => ids(sc).length === 2 && !ids(sc).includes(id));

/** Runs the job, and checks that the fault cost no executor. */
async function unharmed(sc, phase, strike) {
  const before = ids(sc);
  await runJob(sc, phase, strike);
  assert.deepEqual(ids(sc), before);
}

async function canGrow(sc) {
  sc.requestExecutors(3);
  await until('a third executor', () => ids(sc).length === 3);
}

async function inEachPhase(sc, strike) {
  for (const phase of PHASES) {
    let victim;
    await runJob(sc, phase, (executor) => {
      victim = executor;
      return strike(executor);
    });
    await replaced(sc, victim);
  }
}

async function failOver(stop) {
  const old = await active('namenode');
  await stop('namenode', old);
  await cluster.activateNameNode(3 - old);
}

export const scenarios = {
  async 'executor-killed'(open) {
    await inEachPhase(await open({ 'yarn.max.executor.failures': 9 }), ({ pid }) => signal(pid, 'SIGKILL'));
  },

  async 'executor-frozen'(open) {
    await inEachPhase(await open({ ...UNFORGIVING, 'network.timeout': '15s' }), ({ pid }) => signal(pid, 'SIGSTOP'));
  },

  /** Two executors of 7 GB fill the cluster, and an application in a queue with a larger share wants one's place. */
  async preempted(open) {
    const large = { 'executor.memory': '6g', 'executor.memoryOverhead': '1g' };
    const sc = await open({ ...UNFORGIVING, ...large });
    for (const phase of PHASES) {
      await runJob(sc, phase, async () => {
        const urgent = await open({ ...large, 'yarn.queue': 'urgent', 'executor.instances': 1 });
        await until('the loss', () => ids(sc).length < 2);
        await urgent.stop();
      });
      await until('a new executor', () => ids(sc).length === 2);
    }
    assert.ok((await yarnPage(`apps/${sc.applicationId}`)).app.numNonAMContainerPreempted >= PHASES.length);
  },

  /** The NodeManager dies, and its containers run on until YARN gives the node up. */
  async 'node-manager-lost'(open) {
    for (const phase of PHASES) {
      await cluster.heal();
      const sc = await open(UNFORGIVING);
      await runJob(sc, phase, async (executor) => {
        await kill('nodemanager', NODES.indexOf(executor.host) + 1);
        await replaced(sc, executor);
      });
      sc.stop();
    }
  },

  async 'am-killed'(open) {
    const sc = await open(UNFORGIVING);
    await unharmed(sc, 'shuffle', () => {
      const masters = cluster.processes().filter(({ command }) => /^\s*\d+ \S*node .* am$/.test(command));
      assert.equal(masters.length, 1);
      signal(masters[0].pid, 'SIGKILL');
    });
    await canGrow(sc);
  },

  /** The machine under the AM goes, with its NodeManager and every container. */
  async 'node-dead'(open) {
    const sc = await open({ 'task.maxFailures': 1 });
    await runJob(sc, 'shuffle', async () => {
      const n = NODES.indexOf((await yarnPage(`apps/${sc.applicationId}`)).app.amHostHttpAddress.split(':')[0]) + 1;
      await kill('nodemanager', n);
      for (const { pid } of cluster.containersOn(n)) signal(pid, 'SIGKILL');
    });
    await until('two executors', () => ids(sc).length === 2);
  },

  async 'rm-failover'(open) {
    const sc = await open(UNFORGIVING);
    await unharmed(sc, 'shuffle', async () => kill('resourcemanager', await active('resourcemanager')));
    await canGrow(sc);
    await open({ 'executor.instances': 1 });
  },

  /** A machine that hangs closes no connection. */
  async 'rm-frozen'(open) {
    const sc = await open(UNFORGIVING);
    await unharmed(sc, 'map', async () => freeze('resourcemanager', await active('resourcemanager')));
    await canGrow(sc);
    await open({ 'executor.instances': 1 });
  },

  /** An executor dies while no ResourceManager runs. */
  async 'rm-restart'(open) {
    const sc = await open();
    let victim;
    await runJob(sc, 'shuffle', async (executor) => {
      victim = executor;
      for (const n of [1, 2]) await kill('resourcemanager', n);
      signal(victim.pid, 'SIGKILL');
      start('resourcemanager', 1);
    });
    await replaced(sc, victim);
  },

  /** The AM's first token has expired by the time that it must connect again. */
  async 'token-roll-over'(open) {
    const site = {
      'yarn.am.liveness-monitor.expiry-interval-ms': 30_000,
      'yarn.resourcemanager.am-rm-tokens.master-key-rolling-interval-secs': 91,
    };
    await withSite(site, async () => {
      const sc = await open(UNFORGIVING);
      // The old key is good for one and a half expiry intervals after the roll.
      await sleep((91 + 45 + 5) * 1000);
      await unharmed(sc, 'shuffle', async () => kill('resourcemanager', await active('resourcemanager')));
      await canGrow(sc);
      assert.equal((await yarnPage(`apps/${sc.applicationId}/appattempts`)).appAttempts.appAttempt.length, 1);
      sc.stop();
    });
  },

  async 'closed-queues'(open) {
    writeSite(cluster.root, {
      'root.acl_submit_applications': 'nobody',
      'root.acl_administer_queue': 'nobody',
      'root.urgent.acl_submit_applications': '*',
      'root.urgent.state': 'STOPPED',
    });
    await withSite({ 'yarn.acl.enable': true }, async () => {
      await assert.rejects(open(), /may not submit/);
      await assert.rejects(open({ 'yarn.queue': 'urgent' }), /is stopped/);
    }).finally(() => writeSite(cluster.root));
  },

  async 'namenode-failover'(open) {
    const sc = await open();
    await unharmed(sc, 'save', () => failOver(kill));
    await unharmed(await open(), 'map', () => {});
  },

  async 'namenode-frozen'(open) {
    const sc = await open();
    await unharmed(sc, 'map', () => failOver(freeze));
    await unharmed(await open(), 'map', () => {});
    await kill('namenode', 3 - (await active('namenode')));
  },

  async 'datanode-dead'(open) {
    await unharmed(await open(), 'save', () => kill('datanode', 1));
    await unharmed(await open(), 'map', () => {});
  },

  async 'safe-mode'(open) {
    await cluster.safeMode('enter');
    await assert.rejects(open(), /safe mode/).finally(() => cluster.safeMode('leave'));
  },

  async 'no-nodes'(open) {
    for (const n of [1, 2]) await kill('nodemanager', n);
    await until('YARN to miss them', async () => (await yarnPage('metrics')).clusterMetrics.activeNodes === 0);
    await assert.rejects(open(), /no live nodes/);
  },

  /** First the driver's packets vanish for a while, and then its connections are reset, as by a VPN that restarts. */
  async 'link-dropped'(open) {
    const sc = await open(UNFORGIVING);
    for (const how of [['DROP'], ['REJECT', '--reject-with', 'tcp-reset']]) {
      await unharmed(sc, 'shuffle', () => {
        for (const chain of ['INPUT', 'OUTPUT']) firewall('-A', chain, '-p', 'tcp', '-j', ...how);
        void sleep(20_000).then(() => firewall('-F'));
      });
    }
    await canGrow(sc);
  },

  /** A firewall lets the AM's ports through, and not the executors'. */
  async relay(open) {
    firewall('-A', 'OUTPUT', '-p', 'tcp', '--dport', '7100:7199', '-j', 'DROP');
    const sc = await open({ 'yarn.am.port': '7000-7009', 'executor.port': '7100-7199' });
    await runJob(sc, 'shuffle', ({ pid }) => signal(pid, 'SIGKILL'));
    const connections = cluster.inSpace(cluster.CLIENT_SPACE, 'ss', '-Htn', 'state', 'established');
    assert.match(connections, /:700\d\b/);
    assert.doesNotMatch(connections, /:71\d\d\b/);
  },
};
