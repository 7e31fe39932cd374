/** `tshell doctor`: goes through a launch step by step, and ends with a real job of one task. */
import { once } from 'node:events';
import { setting } from '../config/settings.ts';
import { counted } from '../display/numbers.ts';
import { interrupted, isTshellError, messageOf, TshellError } from '../errors/error.ts';
import type { HadoopConf } from '../hadoop/conf/values.ts';
import { currentPrincipal, KEYTAB_KEY } from '../hadoop/security/gssapi.ts';
import { resourceManagerToken, tokenOwner } from '../hadoop/security/token-file.ts';
import { usesKerberos } from '../hadoop/webhdfs/login.ts';
import { createLinkEnds, ThreadLink } from '../net/thread-link.ts';
import { driverService } from '../plan/driver-api.ts';
import { eventService } from '../plan/events.ts';
import type { Environment } from '../plan/hosts.ts';
import { Context } from '../rdd/context.ts';
import { launchDriver } from '../rdd/launch.ts';
import { hadoopOf, openResourceManager, withConfHint } from '../yarn/cluster.ts';
import { nodesFor, roomOn, whyNoNodes } from '../yarn/diagnosis/capacity.ts';
import { asError } from '../yarn/diagnosis/explanation.ts';
import { checkCluster } from '../yarn/preflight.ts';
import { executorSize } from '../yarn/sizes.ts';
import { StagingArea } from '../yarn/staging/area.ts';
import { stageRuntime } from '../yarn/staging/runtime.ts';
import type { Flags } from './flags.ts';
import { showRows, warn, yarnEnvironment } from './yarn-access.ts';

const JOB_TIMEOUT_MS = 120_000;

async function runOneTask(environment: Environment, signal: AbortSignal): Promise<string> {
  const started = performance.now();
  const [ours, theirs] = createLinkEnds();
  const events = new ThreadLink(ours);
  const stuck = new AbortController();
  const giveUp = (why: string): void =>
    stuck.abort(new TshellError('NOT_STARTED', `No task ran: ${why}.`, { fault: 'cluster' }));
  let detail = '';
  events.serve(eventService, {
    emit(event) {
      if (event.type === 'notice' && event.level === 'warning') warn(event.text);
      if (event.type !== 'status') return;
      detail = event.status.detail;
      // A shell would wait on, but the reason is all that is wanted here.
      if (/\bwaiting( for executors)?:/.test(detail)) giveUp(detail);
    },
  });
  const timer = setTimeout(() => giveUp(`after ${JOB_TIMEOUT_MS / 1000} s it had got to "${detail}"`), JOB_TIMEOUT_MS);
  const { worker, client } = launchDriver(environment, theirs);
  const exited = once(worker, 'exit');
  const link = new ThreadLink(client);
  try {
    const sc = new Context(environment, link);
    await sc.range(0, 1, 1, 1).async.collect({ signal: AbortSignal.any([signal, stuck.signal]) });
    return `one task in ${((performance.now() - started) / 1000).toFixed(1)} s, as ${sc.applicationId}`;
  } catch (error) {
    throw stuck.signal.reason ?? error;
  } finally {
    clearTimeout(timer);
    await link.call(driverService, 'stop', { outcome: 'succeeded' });
    link.close();
    events.close();
    await exited;
  }
}

function describeLogin(conf: HadoopConf): string {
  if (resourceManagerToken()) return `${tokenOwner()}, from the tokens in HADOOP_TOKEN_FILE_LOCATION`;
  return `${currentPrincipal(conf)}, from ${conf[KEYTAB_KEY] ?? 'the ticket cache'}`;
}

/** Each gives what it found, and throws what is wrong. A check runs only if all before it passed. */
function checksOf(environment: Environment, signal: AbortSignal): Record<string, () => Promise<string>> {
  const { settings } = environment;
  const hadoop = hadoopOf(environment);
  const size = executorSize(settings, hadoop.conf);
  const rm = openResourceManager(hadoop);
  return {
    configuration: async () => `${hadoop.dir}, as ${hadoop.user}`,
    ...(usesKerberos(hadoop.conf) && { Kerberos: async () => describeLogin(hadoop.conf) }),
    ResourceManager: async () =>
      `answers; ${counted((await rm.queues()).filter(({ isLeaf }) => isLeaf).length, 'queue')}`,
    async nodes() {
      const nodes = await rm.nodes();
      const dead = whyNoNodes(nodes);
      if (dead) throw asError('NO_NODES', 'Nothing can run', dead);
      return `${nodesFor(nodes, undefined).length} of ${nodes.length} live`;
    },
    async containers() {
      await checkCluster(rm, environment);
      const room = nodesFor(await rm.nodes(), size.label).reduce((sum, node) => sum + roomOn(node, size), 0);
      return `room for ${counted(room, 'executor')} of ${size.grantedMb} MB now`;
    },
    async HDFS() {
      const area = new StagingArea(hadoop, settings);
      await stageRuntime(area, environment, { signal, progress() {} }).catch(async (error) =>
        Promise.reject(await area.explain(error)),
      );
      return `the runtime is in ${area.runtimes}`;
    },
    [`job in ${setting(settings, 'yarn.queue')}`]: () => runOneTask(environment, signal),
  };
}

export async function doctor(flags: Flags): Promise<number> {
  const environment = await yarnEnvironment({ name: 'tshell doctor', numExecutors: '1', ...flags });
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(name, () => controller.abort(interrupted()));
  const rows = [];
  let failure: unknown;
  for (const [check, run] of Object.entries(checksOf(environment, controller.signal))) {
    try {
      rows.push({ check, ...(failure ? { result: 'skipped', detail: '' } : { result: 'ok', detail: await run() }) });
    } catch (error) {
      if (!isTshellError(error) || controller.signal.aborted) throw controller.signal.reason ?? error;
      failure = withConfHint(error, hadoopOf(environment));
      rows.push({ check, result: 'FAILED', detail: messageOf(error).split('\n')[0] });
    }
  }
  showRows(rows);
  if (failure) throw failure;
  return 0;
}
