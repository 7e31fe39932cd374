/**
 * `tshell submit`. The program gets a Node process of its own, so that its stdin, its heap limit and its ending are those
 * of any Node program. This process only checks the command, hands over the settings and passes signals on.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { distFile } from '../../config/layout.ts';
import { refuseSandboxedProgram } from '../../config/sandbox.ts';
import { setting } from '../../config/settings.ts';
import { readTextFile } from '../../config/text-file.ts';
import { exitCodes, TshellError } from '../../errors/error.ts';
import { CONTEXT_CHECKS_OFF } from '../../shell/interrupter.ts';
import { isClusterMode } from '../../yarn/hosted/plan.ts';
import { configure } from '../configure.ts';
import type { Flags } from '../flags.ts';
import { ENDING_SIGNALS, killedBy } from '../signals.ts';
import { LIFELINE_FD, SETTINGS_FD } from './pipes.ts';

function checkProgram(file: string): void {
  if (!/\.[cm]?[jt]s$/.test(file)) {
    throw new TshellError(
      'BAD_PROGRAM',
      `tshell submit runs .ts, .js and .jar programs, and ${file} is none of them.`,
      {
        fault: 'usage',
      },
    );
  }
  readTextFile(file);
}

export async function submit(file: string, args: readonly string[], flags: Flags): Promise<number> {
  if (file.endsWith('.jar') || flags.class !== undefined) {
    return (await import('./jar-program.ts')).withJarProgram(file, flags, (program, own) => submit(program, args, own));
  }
  checkProgram(file);
  const { session } = flags;
  const { environment, warnings } = await configure(session ? { master: 'yarn', ...flags } : flags);
  refuseSandboxedProgram(environment.settings);
  for (const text of warnings) process.stderr.write(`warning: ${text}\n`);
  if (session || isClusterMode(environment.settings)) {
    const [{ onYarn }, remote] = await Promise.all([import('../yarn-access.ts'), import('../remote/programs.ts')]);
    return onYarn(environment, (access) =>
      session ? remote.submitToSession(access, session, file, args) : remote.submitToCluster(access, file, args),
    );
  }
  const heapMb = setting(environment.settings, 'driver.memory');
  const extra = setting(environment.settings, 'driver.extraNodeOptions') ?? [];
  const options = [CONTEXT_CHECKS_OFF, ...(heapMb ? [`--max-old-space-size=${heapMb}`] : []), ...extra];
  const child = spawn(process.execPath, [...options, distFile('program.js'), realpathSync(file), ...args], {
    stdio: ['inherit', 'inherit', 'inherit', 'pipe', 'pipe'],
  });
  const [settings, lifeline] = [SETTINGS_FD, LIFELINE_FD].map((fd) =>
    (child.stdio[fd] as Writable).on('error', () => {}),
  );
  settings.end(JSON.stringify(environment.settings));

  let signals = 0;
  for (const name of ENDING_SIGNALS) {
    process.on(name, () => {
      // A second signal does not wait for the clean-up; the application then ends by itself.
      child.kill(signals++ ? 'SIGKILL' : name);
      lifeline.write(name);
    });
  }
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  if (signal !== 'SIGABRT') return code ?? killedBy(signal);
  process.stderr.write('The program was aborted. If it ran out of heap, give it a larger --driver-memory.\n');
  return exitCodes.job;
}
