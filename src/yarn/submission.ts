/** From settings to a submitted application. The questions to YARN and to HDFS are asked at the same time. */
import { setting } from '../config/settings.ts';
import { RemoteError } from '../hadoop/ipc/remote-error.ts';
import type { ApplicationId, SubmissionContext } from '../hadoop/proto/yarn-records.ts';
import type { Tokens } from '../hadoop/security/token-file.ts';
import type { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import type { Environment } from '../plan/hosts.ts';
import type { Expiries } from '../plan/tokens.ts';
import { ANYWHERE } from './am/placement.ts';
import { type MasterBriefing, packBriefing } from './briefing.ts';
import { hadoopOf } from './cluster.ts';
import { readConfFiles } from './conf-files.ts';
import { submissionTokens } from './credentials/obtain.ts';
import { whyQueueRefused } from './diagnosis/application.ts';
import { whyNeverFits, whyNoNodes } from './diagnosis/capacity.ts';
import { asError } from './diagnosis/explanation.ts';
import type { Hosting } from './hosted/plan.ts';
import { isClusterMode } from './hosted/plan.ts';
import { checkEnvironment, launchContext } from './launch-context.ts';
import { executorSize, masterSize } from './sizes.ts';
import type { StagingArea } from './staging/area.ts';
import { preStagedLibraries } from './staging/libraries.ts';
import { stageRuntime, type Watcher } from './staging/runtime.ts';
import { historyUrl } from './tracking.ts';

export interface Prepared {
  readonly id: ApplicationId;
  readonly context: SubmissionContext;
  /** The HDFS paths that its containers will fetch. */
  readonly files: readonly string[];
  readonly tokenExpiries: Expiries;
}

/** Gives a new application's id, unless the cluster could never run it. */
export async function checkCapacity(rm: ResourceManager, environment: Environment): Promise<ApplicationId> {
  const [{ applicationId, maximumCapability }, nodes] = await Promise.all([rm.newApplication(), rm.nodes()]);
  const dead = whyNoNodes(nodes);
  if (dead) throw asError('NO_NODES', 'Cannot start on YARN', dead);
  const { conf } = hadoopOf(environment);
  const sizes = { 'an executor': executorSize, 'the ApplicationMaster': masterSize };
  for (const [what, sizeOf] of Object.entries(sizes)) {
    const why = whyNeverFits(sizeOf(environment.settings, conf), nodes, maximumCapability);
    if (why) throw asError('CONTAINER_UNOBTAINABLE', `Cannot start ${what}`, why);
  }
  return applicationId;
}

/** The error for a submission that YARN turned away with this text, if the queue is why. */
export async function queueError(
  rm: ResourceManager,
  environment: Environment,
  text: string,
): Promise<Error | undefined> {
  const queues = await rm.queues().catch(() => []);
  const why = whyQueueRefused(text, setting(environment.settings, 'yarn.queue'), hadoopOf(environment).user, queues);
  return why && asError('QUEUE_REFUSED', 'YARN refused the application', why);
}

export async function submit(rm: ResourceManager, environment: Environment, context: SubmissionContext): Promise<void> {
  try {
    await rm.submit(context);
  } catch (error) {
    throw (error instanceof RemoteError && (await queueError(rm, environment, error.detail))) || error;
  }
}

export function submissionContext(
  id: ApplicationId,
  briefing: MasterBriefing,
  secret: Uint8Array,
  tokens: Tokens = new Map(),
): SubmissionContext {
  const { settings } = briefing;
  const { memoryMb, cores, label } = masterSize(settings, briefing.hadoop.conf);
  const rolled = setting(settings, 'yarn.rolledLog.includePattern');
  const priority = setting(settings, 'yarn.priority');
  return {
    applicationId: id,
    applicationName: setting(settings, 'app.name'),
    applicationType: setting(settings, 'yarn.applicationType'),
    applicationTags: setting(settings, 'yarn.tags'),
    queue: setting(settings, 'yarn.queue'),
    priority: priority === undefined ? undefined : { priority },
    maxAppAttempts: setting(settings, 'yarn.maxAppAttempts'),
    attemptFailuresValidityInterval: setting(settings, 'yarn.am.attemptFailuresValidityInterval'),
    logAggregationContext: rolled
      ? {
          rolledLogsIncludePattern: rolled,
          rolledLogsExcludePattern: setting(settings, 'yarn.rolledLog.excludePattern'),
        }
      : undefined,
    keepContainersAcrossApplicationAttempts: true,
    // Tokens that were handed to this process are still their giver's.
    cancelTokensWhenComplete: process.env.HADOOP_TOKEN_FILE_LOCATION ? false : undefined,
    amContainerSpec: launchContext('am', briefing, packBriefing(secret, briefing, tokens)),
    amContainerResourceRequest: [
      {
        priority: { priority: 0 },
        resourceName: ANYWHERE,
        capability: { memory: memoryMb, virtualCores: cores },
        numContainers: 1,
        nodeLabelExpression: label,
      },
    ],
  };
}

export async function prepare(
  {
    rm,
    area,
    environment,
    secret,
    target,
    hosting,
    jars,
  }: {
    rm: ResourceManager;
    area: StagingArea;
    environment: Environment;
    secret: Uint8Array;
    target: number;
    hosting?: Hosting;
    jars(): Promise<string[]>;
  },
  watcher: Watcher & { warning(text: string): void },
): Promise<Prepared> {
  const { settings } = environment;
  const { dir, ...hadoop } = hadoopOf(environment);
  for (const text of checkEnvironment(settings)) watcher.warning(text);
  // The AM needs it only at the end, which is too late to hear of a mistake.
  historyUrl(settings, hadoop.conf, '');
  if (setting(settings, 'yarn.am.extraJavaOptions') && !isClusterMode(settings)) {
    watcher.warning(
      'yarn.am.extraJavaOptions has no effect in client mode: the AM is Node. See yarn.am.extraNodeOptions.',
    );
  }
  const refused = new AbortController();
  const signal = AbortSignal.any([watcher.signal, refused.signal]);
  const [checked, staged] = await Promise.allSettled([
    checkCapacity(rm, environment).catch((error: unknown) => {
      refused.abort(error);
      throw error;
    }),
    stageRuntime(area, environment, { signal, progress: watcher.progress }),
  ]);
  if (checked.status === 'rejected') throw checked.reason;
  if (staged.status === 'rejected') throw await area.explain(staged.reason);
  const { files: confFiles, leftOut } = readConfFiles(dir);
  if (leftOut.length > 0)
    watcher.warning(`${dir} is too large to send whole; containers will lack ${leftOut.join(', ')}.`);
  const resources = [...staged.value.resources, ...(await preStagedLibraries(environment, signal))];
  const runtime = { ...staged.value, resources };
  const { tokens, expiries } = await submissionTokens({ environment, jars, signal, warning: watcher.warning });
  return {
    id: checked.value,
    tokenExpiries: expiries,
    context: submissionContext(
      checked.value,
      { settings, hadoop, confFiles, runtime, target, hosting, tokenExpiries: expiries },
      secret,
      tokens,
    ),
    files: [...staged.value.resources, ...(hosting?.resources ?? [])].map(({ value }) => value.resource?.file ?? ''),
  };
}
