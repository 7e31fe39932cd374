/** A client's way to a hosted driver: submitting one, and joining one. */
import { setTimeout as sleep } from 'node:timers/promises';
import { setting } from '../../config/settings.ts';
import { TshellError } from '../../errors/error.ts';
import type { ApplicationId, ApplicationReport } from '../../hadoop/proto/yarn-records.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import { hasEnded, type ResourceManager } from '../../hadoop/yarn/resource-manager.ts';
import { createSecret, dial } from '../../net/channel.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { Application } from '../application.ts';
import { hadoopOf } from '../cluster.ts';
import { describeRefresh, refreshFromClient } from '../credentials/hosted.ts';
import { sealKeytab, withKeytabStaged } from '../credentials/keytab.ts';
import { whyEnded } from '../diagnosis/application.ts';
import { asError } from '../diagnosis/explanation.ts';
import { masterService, REFUSAL_MS } from '../protocol.ts';
import { StagingArea } from '../staging/area.ts';
import { prepare, type Reporter } from '../submission.ts';
import { hostArchives } from './archives.ts';
import { HOST, type HostedPlan, withHostedAttempts } from './plan.ts';
import { PARCEL_FILE, readTicket, TICKET_FILE, type Ticket } from './ticket.ts';

export interface Launched {
  readonly id: ApplicationId;
  /** Waits for the next attempt's host. Throws, with the reason, if none will come. */
  nextHost(): Promise<Rpc>;
  /** Kills the application if it still runs, and removes what it staged. */
  discard(why: string): Promise<void>;
}

const POLL_MS = 100;
/** For the AM to tidy up and tell YARN. */
const OUTCOME_MS = 30_000;

async function toHost(master: Rpc, environment: Environment, isJoining: boolean): Promise<Rpc> {
  await refreshFromClient(master, environment, isJoining);
  await master.call(masterService, 'relay', HOST);
  return master;
}

export async function launchHosted(
  rm: ResourceManager,
  given: Environment,
  { plan, parcel }: { plan: HostedPlan; parcel: Uint8Array },
  reporter: Reporter,
): Promise<Launched> {
  const settings = withHostedAttempts(given.settings);
  const environment = { ...given, settings };
  const area = new StagingArea(hadoopOf(environment), settings);
  const secret = createSecret();
  const keytab = sealKeytab(area.hadoop);
  const hosted = { plan: { ...plan, keytabKey: keytab?.key }, archives: await hostArchives() };
  const target = setting(settings, 'executor.instances');
  const prepared = await prepare({ rm, area, environment, secret, target, hosted }, reporter);
  const id = formatApplicationId(prepared.id);
  let application: Application;
  const ticket: Ticket = { version: 1, kind: plan.program ? 'program' : 'session', secret: secret.toString('base64') };
  try {
    await area.open(id, prepared.files);
    await Promise.all([
      area.write(id, TICKET_FILE, Buffer.from(JSON.stringify(ticket))),
      area.write(id, PARCEL_FILE, parcel),
    ]);
    application = new Application(rm, environment, await withKeytabStaged(area, prepared, keytab), {
      progress: ({ detail }) => detail && reporter.progress(detail),
      warning: reporter.warning,
    });
    reporter.signal.throwIfAborted();
    const refresh = describeRefresh(area.hadoop, prepared.tokenExpiries);
    if (refresh) reporter.progress(refresh);
    await application.submit();
  } catch (error) {
    await area.close(id).catch(() => {});
    throw await area.explain(error);
  }
  return {
    id: prepared.id,
    nextHost: async () => toHost((await application.nextMaster(secret, reporter.signal)).rpc, environment, false),
    async discard(why) {
      const report = await rm.report(prepared.id);
      if (report && !hasEnded(report)) await application.kill(why);
      await area.close(id);
    },
  };
}

function notJoinable(message: string, remedy: string): TshellError {
  return new TshellError('NOT_A_SESSION', message, { fault: 'cluster', remedy });
}

export async function joinSession(rm: ResourceManager, environment: Environment, id: ApplicationId): Promise<Rpc> {
  const hadoop = hadoopOf(environment);
  const name = formatApplicationId(id);
  const area = new StagingArea(hadoop, environment.settings);
  const [first, ticket] = await Promise.all([rm.report(id), readTicket(area, name)]);
  for (let report = first; ; report = await sleep(POLL_MS).then(() => rm.report(id))) {
    if (!report || hasEnded(report))
      throw asError('APPLICATION_ENDED', `${name} is not running`, whyEnded(name, report, 'driver'));
    if (!ticket && report.user !== hadoop.user) {
      throw notJoinable(`${name} belongs to ${report.user}, and only its owner can use it.`, `You are ${hadoop.user}.`);
    }
    if (ticket?.kind !== 'session') {
      const remedy = 'tshell session list shows yours. If it was started with yarn.stagingDir, give that here too.';
      throw notJoinable(`${name} is not a tshell session.`, remedy);
    }
    if (report.yarnApplicationState !== 'RUNNING') continue;
    const address = { host: report.host, port: report.rpcPort };
    return toHost(
      await dial(address, Buffer.from(ticket.secret, 'base64'), { refusalMs: REFUSAL_MS }),
      environment,
      true,
    );
  }
}

/** The report once YARN has the application's outcome, or has been waited for long enough. */
export async function outcomeOf(rm: ResourceManager, id: ApplicationId) {
  const deadline = performance.now() + OUTCOME_MS;
  for (; ; await sleep(POLL_MS)) {
    const report: ApplicationReport | undefined = await rm.report(id);
    if (report?.finalApplicationStatus !== 'APP_UNDEFINED' || performance.now() > deadline) return report;
  }
}
