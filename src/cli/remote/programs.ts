/** `tshell submit` for a driver that is not here: in cluster mode, and in a session. */
import { realpathSync } from 'node:fs';
import { setting } from '../../config/settings.ts';
import { startupRequests } from '../../deps/startup.ts';
import { codeOf, exitCodes, TshellError } from '../../errors/error.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import type { Rpc } from '../../net/rpc.ts';
import { leave, upload } from '../../shell/remote/connection.ts';
import { mirrored, Parcel } from '../../shell/remote/parcel.ts';
import { clientService, hostService, PROTOCOL_VERSION } from '../../shell/remote/protocol.ts';
import { joinSession, type Launched, outcomeOf } from '../../yarn/hosted/client.ts';
import { exitCodeIn } from '../../yarn/hosted/plan.ts';
import { PlainPrinter } from '../plain-printer.ts';
import { ENDING_SIGNALS, killedBy } from '../signals.ts';
import { type Access, applicationIdOf, say, warn } from '../yarn-access.ts';
import { launch, note, withFilesPacked } from './launch.ts';

/** For the AM to tidy up and tell YARN. */
export const OUTCOME_MS = 30_000;
/** What a program brings to a session. The rest was settled when the session started. */
const PROGRAM_SETTINGS = /^(master|jars|files|archives|jars\.packages|yarn\.stagingDir|hadoop\..*)$/;

/** Prints what the host sends. Resolves with the exit code, or with nothing if the link closes first. */
function present(rpc: Rpc): Promise<number | undefined> {
  const printer = new PlainPrinter();
  return new Promise((resolve) => {
    rpc.serve(clientService, {
      events(events) {
        for (const event of events) {
          printer.print(event);
          // After the answer, for which the host waits.
          if (event.type === 'closed') setImmediate(resolve, event.exitCode);
        }
      },
    });
    void rpc.closed.then(() => setImmediate(resolve, undefined));
  });
}

/** Streams each attempt's output, and gives the program's exit code. */
async function follow({ rm }: Access, launched: Launched, first: Rpc): Promise<number> {
  for (let rpc = first; ; warn('The driver was lost. YARN started another, which runs the program again.')) {
    const ended = present(rpc);
    rpc.call(hostService, 'hello', { protocol: PROTOCOL_VERSION, isProgram: false }).catch(() => {});
    rpc.call(hostService, 'attach', undefined).catch(() => {});
    const exitCode = await ended;
    if (exitCode !== undefined) return outcomeOf(rm, launched.id, OUTCOME_MS).then(() => exitCode);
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
  const [launched, rpc] = await launch(access, { file: realpathSync(file), args }, async (started) => {
    return [started, waits ? await started.nextHost() : undefined] as const;
  });
  const id = formatApplicationId(launched.id);
  if (!rpc) say(id);
  if (!rpc) return 0;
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
    .filter(([name, { source }]) => source.startsWith('-') && !PROGRAM_SETTINGS.test(name))
    .map(([name]) => name);
  if (settled.length > 0) {
    throw new TshellError('BAD_FLAG', `A program cannot change its session's ${settled.join(', ')}.`, {
      fault: 'usage',
      remedy: 'Give that to tshell session start.',
    });
  }
  const parcel = new Parcel(environment);
  parcel.addCode(realpathSync(file));
  const rpc = await joinSession(rm, environment, applicationIdOf(app));
  const signalled = new Promise<number>((resolve) => {
    for (const name of ENDING_SIGNALS) process.on(name, () => resolve(leave(rpc).then(() => killedBy(name))));
  });
  const ended = Promise.race([present(rpc), signalled]);
  const { root } = await rpc.call(hostService, 'hello', { protocol: PROTOCOL_VERSION, isProgram: true });
  const { settings } = await withFilesPacked(environment, parcel, (path) => mirrored(root, path));
  await upload(rpc, parcel);
  const program = { file: realpathSync(file), args, cwd: environment.cwd, dependencies: startupRequests(settings) };
  const failed = rpc.call(hostService, 'run', program).then(() => ended);
  return (await Promise.race([failed, ended.then((code) => code ?? failed)])) ?? exitCodes.cluster;
}
