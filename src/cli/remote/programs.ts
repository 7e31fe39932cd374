/** `tshell submit` for a driver that is not here: in cluster mode, and in a session. */
import { setting } from '../../config/settings.ts';
import { codeOf, exitCodes, TshellError } from '../../errors/error.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import type { Rpc } from '../../net/rpc.ts';
import { asSeenHere, greet, leave, upload } from '../../shell/remote/link.ts';
import { clientService, type HostFolders, hostService } from '../../shell/remote/protocol.ts';
import { joinSession, type Launched, outcomeOf } from '../../yarn/hosted/client.ts';
import { exitCodeIn } from '../../yarn/hosted/plan.ts';
import { PlainPrinter } from '../plain-printer.ts';
import { ENDING_SIGNALS, killedBy } from '../signals.ts';
import { type Access, applicationIdOf, note, say, warn } from '../yarn-access.ts';
import { launch } from './launch.ts';
import { pack } from './pack.ts';

/** What a program brings to a session. */
const PROGRAM_SETTINGS = /^((yarn\.dist\.)?(jars|files|archives)|jars\..*|npm|modules)$/;
/** How this client finds the session, logs in, gets tokens and fetches the program. They do not go to the session. */
const CLIENT_SETTINGS =
  /^(master|proxyUser|(hadoop|kerberos|ssl|security\.credentials)\..*|yarn\.(stagingDir|access\.hadoopFileSystems)|storage\.(timeout|retryTime)|local\.dir)$/;

/** Prints what the host sends. Resolves with the exit code, or with nothing if the link closes first. */
function present(rpc: Rpc, host: HostFolders, cwd: string): Promise<number | undefined> {
  const printer = new PlainPrinter();
  return new Promise((resolve) => {
    rpc.serve(clientService, {
      events(events) {
        for (const event of events) {
          // This client has reported the start itself.
          if (event.type !== 'status') printer.print(asSeenHere(event, host, cwd));
          // After the answer, for which the host waits.
          if (event.type === 'closed') setImmediate(resolve, event.exitCode);
        }
      },
    });
    void rpc.closed.then(() => setImmediate(resolve, undefined));
  });
}

/** Streams each attempt's output, and gives the program's exit code. */
async function follow({ rm, environment }: Access, launched: Launched, first: Rpc): Promise<number> {
  for (let rpc = first; ; warn('The driver was lost. YARN started another, which runs the program again.')) {
    const host = await greet(rpc).catch(() => undefined);
    const ended = host && present(rpc, host, environment.cwd);
    rpc.call(hostService, 'attach', undefined).catch(() => {});
    const exitCode = await ended;
    if (exitCode !== undefined) return outcomeOf(rm, launched.id).then(() => exitCode);
    try {
      rpc = await launched.nextHost();
    } catch (error) {
      if (codeOf(error) !== 'APPLICATION_ENDED') throw error;
      await launched.discard('').catch(() => {});
      // It may have ended in the ordinary way while the link was down.
      const report = await rm.report(launched.id);
      const known = report?.finalApplicationStatus === 'APP_SUCCEEDED' ? 0 : exitCodeIn(report?.diagnostics ?? '');
      if (known === undefined) throw error;
      return known;
    }
  }
}

export async function submitToCluster(access: Access, file: string, args: readonly string[]): Promise<number> {
  const waits = setting(access.environment.settings, 'yarn.submit.waitAppCompletion');
  const [launched, rpc] = await launch(access, { file: file, args }, async (started) => {
    return [started, waits ? await started.nextHost() : undefined] as const;
  });
  const id = formatApplicationId(launched.id);
  if (!rpc) {
    say(id);
    return 0;
  }
  note('RUNNING');
  for (const name of ENDING_SIGNALS) {
    process.on(name, () => {
      note(`the application runs on; to end it: tshell kill ${id}`);
      process.exit(killedBy(name));
    });
  }
  const exitCode = await follow(access, launched, rpc);
  note(exitCode === 0 ? 'SUCCEEDED' : 'FAILED');
  return exitCode;
}

export async function submitToSession(access: Access, app: string, file: string, args: readonly string[]) {
  const { rm, environment } = access;
  const settled = Object.entries(environment.settings)
    .filter(
      ([name, { source }]) => source.startsWith('-') && !PROGRAM_SETTINGS.test(name) && !CLIENT_SETTINGS.test(name),
    )
    .map(([name]) => name);
  if (settled.length > 0) {
    throw new TshellError('BAD_FLAG', `A program cannot change its session's ${settled.join(', ')}.`, {
      fault: 'usage',
      remedy: 'Give that to tshell session start.',
    });
  }
  const id = applicationIdOf(app);
  const shipment = await pack(environment, file, new AbortController().signal);
  const rpc = await joinSession(rm, environment, id);
  const signalled = new Promise<number>((resolve) => {
    for (const name of ENDING_SIGNALS) process.on(name, () => resolve(leave(rpc).then(() => killedBy(name))));
  });
  const host = await greet(rpc, environment.cwd);
  const ended = Promise.race([present(rpc, host, environment.cwd), signalled]);
  await upload(rpc, shipment);
  const program = { file: file, args, requests: shipment.requests, modules: shipment.modules };
  const failed = rpc.call(hostService, 'run', program).then(() => ended);
  return (await Promise.race([failed, ended.then((code) => code ?? failed)])) ?? exitCodes.cluster;
}
