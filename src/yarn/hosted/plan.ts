/**
 * Cluster mode. The driver is hosted: it runs in a child process of the AM, and dials the AM as a driver on the user's
 * machine would. Clients reach it through the AM's relay.
 *
 *     client ──relay──▶ AM ──▶ host (cells, programs, driver) ──attach──▶ AM
 */
import { resolveSettings, type Settings, setting } from '../../config/settings.ts';
import type { DriverThreadData } from '../../rdd/launch.ts';
import type { MasterBriefing, StagedRuntime } from '../briefing.ts';

export interface HostedPlan {
  /** The client's working folder. The host mirrors the client's files under their own paths. */
  readonly cwd: string;
  /** Without one, the application is a session. */
  readonly program?: { readonly file: string; readonly args: readonly string[] };
  /** Opens the staged keytab, if there is one. */
  readonly keytabKey?: string;
}

/** The part of the AM's briefing that makes it host the driver. */
export interface Hosting extends HostedPlan {
  readonly resources: StagedRuntime['resources'];
}

/** How a hosted driver finds its AM. */
export type OwnMaster = NonNullable<DriverThreadData['master']>;

/** The AM's one message to the host. */
export interface HostOrders extends OwnMaster {
  readonly briefing: MasterBriefing;
  readonly plan: HostedPlan;
}

/** The host says where it listens, and at the end how it went. To end without saying so is to crash. */
export type HostNews = { readonly port: number } | { readonly exitCode: number; readonly why: string };

/** In place of a container's id, asks the AM's relay for the host. */
export const HOST = 'driver';

/** Archives in the AM's working folder: tshell's own build, and the packages that it does not bundle. */
export const HOST_LINKS = { build: 'driver.tar', packages: 'packages.tar' } as const;

export function isClusterMode(settings: Settings): boolean {
  const master = setting(settings, 'master');
  return ((master.kind === 'yarn' && master.deployMode) || setting(settings, 'submit.deployMode')) === 'cluster';
}

/** A second attempt runs the program again, or is a session with none of its variables, so it has to be asked for. */
export function withHostedAttempts(settings: Settings): Settings {
  if (setting(settings, 'driver.supervise') || setting(settings, 'yarn.maxAppAttempts') !== undefined) return settings;
  const once = { source: 'cluster mode without --supervise', values: { 'yarn.maxAppAttempts': '1' } };
  return resolveSettings([once], settings).settings;
}

export const hostHeapMb = (settings: Settings): number => setting(settings, 'driver.memory') ?? 1024;

/** A client that comes after the end finds the exit code in YARN's diagnostics. */
export const exitNote = (exitCode: number): string => `The driver exited with code ${exitCode}.`;
export const exitCodeIn = (diagnostics: string): number | undefined =>
  Number(/The driver exited with code (\d+)\./.exec(diagnostics)?.[1]) || undefined;
