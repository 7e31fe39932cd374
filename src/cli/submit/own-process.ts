/**
 * A program in client mode gets a Node process of its own, so that its stdin, its heap limit and its ending are those of
 * any Node program. The command only hands over the settings and passes signals on.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { distFile } from '../../config/layout.ts';
import { setting } from '../../config/settings.ts';
import { exitCodes } from '../../errors/error.ts';
import type { Environment } from '../../plan/hosts.ts';
import { CONTEXT_CHECKS_OFF } from '../../shell/interrupter.ts';
import { ENDING_SIGNALS, killedBy } from '../signals.ts';
import { LIFELINE_FD, SETTINGS_FD } from './pipes.ts';

export async function runInOwnProcess(
  environment: Environment,
  file: string,
  args: readonly string[],
): Promise<number> {
  const heapMb = setting(environment.settings, 'driver.memory');
  const extra = setting(environment.settings, 'driver.extraNodeOptions') ?? [];
  const options = [CONTEXT_CHECKS_OFF, ...(heapMb ? [`--max-old-space-size=${heapMb}`] : []), ...extra];
  const child = spawn(process.execPath, [...options, distFile('program.js'), file, ...args], {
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
