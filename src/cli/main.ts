/** The `tshell` command: runs what the arguments name, and turns its end into an exit code. */
import { CommanderError } from 'commander';
import { exitCodes, isTshellError } from '../errors/error.ts';
import { createCommand } from './commands.ts';
import { withFlinkOptions } from './session-commands.ts';

async function run(): Promise<number> {
  let exitCode = 0;
  const done = (code: number): void => {
    exitCode = code;
  };
  await createCommand(done)
    .hook('preAction', async () => (await import('./env-file.ts')).applyEnvFile())
    .parseAsync(withFlinkOptions(process.argv.slice(2)), { from: 'user' });
  return exitCode;
}

async function exitCodeOf(error: unknown): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : exitCodes.usage;
  const { escapeText } = await import('../display/escape.ts');
  const lines = isTshellError(error) ? [`error: ${error.message}`, error.remedy] : [(error as Error).stack ?? error];
  process.stderr.write(`${escapeText(lines.filter(Boolean).join('\n'))}\n`);
  return exitCodes[isTshellError(error) ? error.fault : 'job'];
}

async function exit(exitCode: number): Promise<void> {
  // A pipe that is full takes its writes later.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit(exitCode);
}

void run().catch(exitCodeOf).then(exit);
