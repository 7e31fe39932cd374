/** `tshell session`, `tshell attach`, and the prompt in cluster mode. */
import { formatDuration } from '../../display/numbers.ts';
import { exitCodes, TshellError } from '../../errors/error.ts';
import { formatApplicationId, parseApplicationId } from '../../hadoop/yarn/ids.ts';
import { hasEnded } from '../../hadoop/yarn/resource-manager.ts';
import { RemoteSession } from '../../shell/remote/connection.ts';
import { greet, leave } from '../../shell/remote/link.ts';
import { hostService } from '../../shell/remote/protocol.ts';
import { joinSession, outcomeOf } from '../../yarn/hosted/client.ts';
import { isClusterMode } from '../../yarn/hosted/plan.ts';
import { readTicket } from '../../yarn/hosted/ticket.ts';
import { StagingArea } from '../../yarn/staging/area.ts';
import { entriesOf } from '../../yarn/staging/clean.ts';
import type { Flags } from '../flags.ts';
import { runFrontEnd, startupCells } from '../front-end.ts';
import { type Access, applicationIdOf, note, say, showRows, withYarn } from '../yarn-access.ts';
import { launch } from './launch.ts';

export function start(flags: Flags): Promise<number> {
  return withYarn({ deployMode: 'cluster', ...flags }, async (access) => {
    if (!isClusterMode(access.environment.settings)) {
      throw new TshellError('BAD_FLAG', "A session's driver runs in the cluster, so it has no client mode.", {
        fault: 'usage',
      });
    }
    const id = await launch(access, undefined, async (launched) => {
      const rpc = await launched.nextHost();
      await greet(rpc);
      await leave(rpc);
      return launched.id;
    });
    say(formatApplicationId(id));
  });
}

export function list(flags: Flags): Promise<number> {
  return withYarn(flags, async ({ rm, hadoop, environment }) => {
    const area = new StagingArea(hadoop, environment.settings);
    const rows = [];
    for (const { pathSuffix: id } of await entriesOf(area, area.applications)) {
      const parsed = parseApplicationId(id);
      const report = parsed && (await rm.report(parsed));
      if (!report || hasEnded(report) || (await readTicket(area, id))?.kind !== 'session') continue;
      const age = formatDuration(Date.now() - Number(report.startTime));
      rows.push({ session: id, name: report.name, queue: report.queue, state: report.yarnApplicationState, age });
    }
    if (rows.length > 0) showRows(rows);
    else note(`${hadoop.user} has no session`);
  });
}

export function stop(app: string, flags: Flags): Promise<number> {
  return withYarn(flags, async ({ rm, environment }) => {
    const id = applicationIdOf(app);
    const rpc = await joinSession(rm, environment, id);
    await greet(rpc);
    await rpc.call(hostService, 'stop', undefined);
    const report = await outcomeOf(rm, id);
    if (report?.finalApplicationStatus === 'APP_UNDEFINED') await rm.kill(id, 'The session did not stop when asked.');
    note(`${app} has stopped`);
  });
}

export function attach(app: string, flags: Flags): Promise<number> {
  const startup = startupCells(flags, { withStartupFile: false });
  return withYarn(flags, async ({ rm, environment }) => {
    const session = await RemoteSession.attach(
      await joinSession(rm, environment, applicationIdOf(app)),
      environment,
      'detach',
    );
    return runFrontEnd(session, flags, {
      startup,
      banner: `Attached to ${app}. Ctrl-D or :detach leaves it running; :quit ends it.`,
    });
  });
}

export async function promptInCluster(access: Access, flags: Flags, startup: string[]): Promise<number> {
  const [id, session] = await launch(access, undefined, async (launched) => {
    return [launched.id, await RemoteSession.attach(await launched.nextHost(), access.environment, 'stop')] as const;
  });
  // A terminal that closes leaves the session running.
  process.on('SIGHUP', () => {
    session.onQuit = 'detach';
  });
  const banner = `Session ${formatApplicationId(id)}. :detach leaves it running; Ctrl-D or :quit ends it.`;
  const exitCode = await runFrontEnd(session, flags, { startup, banner });
  if (session.onQuit === 'stop' && exitCode !== exitCodes.cluster) await outcomeOf(access.rm, id);
  else note(`to join it again: tshell attach ${formatApplicationId(id)}`);
  return exitCode;
}
