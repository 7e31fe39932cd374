/** From settings to what is submitted. The questions to YARN and to HDFS are asked at the same time. */
import { setting } from '../config/settings.ts';
import { unusedOnYarn } from '../config/unused.ts';
import type { ApplicationId, SubmissionContext } from '../hadoop/proto/yarn-records.ts';
import type { Tokens } from '../hadoop/security/token-file.ts';
import type { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import type { Environment } from '../plan/hosts.ts';
import type { Expiries } from '../plan/tokens.ts';
import { ANYWHERE } from './am/placement.ts';
import { type MasterBriefing, packBriefing } from './briefing.ts';
import { hadoopOf } from './cluster.ts';
import { readConfFiles } from './conf-files.ts';
import { withStartupFiles } from './credentials/added.ts';
import { type Obtained, submissionTokens } from './credentials/obtain.ts';
import { type HostedPlan, isClusterMode } from './hosted/plan.ts';
import { checkEnvironment, launchContext } from './launch-context.ts';
import { checkCluster } from './preflight.ts';
import { masterSize } from './sizes.ts';
import type { StagingArea } from './staging/area.ts';
import { preStagedLibraries } from './staging/libraries.ts';
import { stageFiles, stageRuntime, type Watcher } from './staging/runtime.ts';
import { historyUrl } from './tracking.ts';

/** A driver's own way to the submission's tokens. */
export type TokenSource = (signal: AbortSignal) => Promise<Obtained> | undefined;

export interface Prepared {
  readonly id: ApplicationId;
  readonly context: SubmissionContext;
  /** The HDFS paths that its containers will fetch. */
  readonly files: readonly string[];
  readonly tokenExpiries: Expiries;
}

export interface Launch {
  readonly rm: ResourceManager;
  readonly area: StagingArea;
  readonly environment: Environment;
  readonly secret: Uint8Array;
  /** Executors to ask for. */
  readonly target: number;
  /** In cluster mode: what the AM is to host, and the local archives that the host needs, by the names of their links. */
  readonly hosted?: { readonly plan: HostedPlan; readonly archives: Record<string, string> };
  readonly getTokens?: TokenSource;
}

export interface Reporter extends Watcher {
  warning(text: string): void;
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
  { rm, area, environment, secret, target, hosted, getTokens }: Launch,
  watcher: Reporter,
): Promise<Prepared> {
  const { settings } = environment;
  const { dir, ...hadoop } = hadoopOf(environment);
  for (const text of checkEnvironment(settings)) watcher.warning(text);
  // The AM needs it only at the end, which is too late to hear of a mistake.
  historyUrl(settings, hadoop.conf, '');
  for (const text of unusedOnYarn(settings, isClusterMode(settings))) watcher.warning(text);
  const refused = new AbortController();
  const signal = AbortSignal.any([watcher.signal, refused.signal]);
  const stage = async () => {
    const staging = { signal, progress: watcher.progress };
    const own = await stageRuntime(area, environment, staging);
    return { own, hosting: hosted && { ...hosted.plan, resources: await stageFiles(area, hosted.archives, staging) } };
  };
  const [checked, staged] = await Promise.allSettled([
    checkCluster(rm, environment).catch((error: unknown) => {
      refused.abort(error);
      throw error;
    }),
    stage(),
  ]);
  if (checked.status === 'rejected') throw checked.reason;
  if (staged.status === 'rejected') throw await area.explain(staged.reason);
  const { own, hosting } = staged.value;
  const { files: confFiles, leftOut } = readConfFiles(dir);
  if (leftOut.length > 0)
    watcher.warning(`${dir} is too large to send whole; containers will lack ${leftOut.join(', ')}.`);
  const resources = [...own.resources, ...(await preStagedLibraries(environment, signal))];
  const runtime = { ...own, resources };
  const { tokens, expiries } = await (getTokens?.(signal) ??
    withStartupFiles(environment, signal, (added) =>
      submissionTokens({ environment, added, signal, warning: watcher.warning }),
    ));
  return {
    id: checked.value,
    tokenExpiries: expiries,
    context: submissionContext(
      checked.value,
      { settings, hadoop, confFiles, runtime, target, hosting, tokenExpiries: expiries },
      secret,
      tokens,
    ),
    files: [...own.resources, ...(hosting?.resources ?? [])].map(({ value }) => value.resource?.file ?? ''),
  };
}
