/** `tshell` with no subcommand: a session, and the front end that suits where its input comes from. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { settingsDir } from '../config/layout.ts';
import { setting } from '../config/settings.ts';
import { readTextFile } from '../config/text-file.ts';
import { Session } from '../shell/session.ts';
import { configure } from './configure.ts';
import type { Flags } from './flags.ts';

function startupCells({ init = [] }: Flags): string[] {
  // A file that cannot be read is a mistake in the command, better found before an application is submitted.
  for (const file of init) readTextFile(file);
  const startup = join(settingsDir(), 'startup.ts');
  return [...(existsSync(startup) ? [startup] : []), ...init].map((file) => `:load "${resolve(file)}"`);
}

export async function runShell(flags: Flags, version: string): Promise<number> {
  const startup = startupCells(flags);
  const { environment, warnings } = await configure(flags);
  const hasPrompt = !flags.eval && isatty(0) && isatty(1);
  // First of all, so that the cluster starts while the front end loads.
  const session = new Session(environment, { warnings, hasPrompt });
  if (hasPrompt) {
    const { runPrompt } = await import('../ui/prompt.tsx');
    const master = setting(environment.settings, 'master').text;
    return runPrompt(session, { startup, banner: `tshell ${version} on ${master}. Type :help for help.` });
  }
  const [{ runPlain }, { pipedCells }, { splitCells }] = await Promise.all([
    import('./plain-runner.ts'),
    import('./piped-cells.ts'),
    import('../shell/syntax.ts'),
  ]);
  async function* cells(): AsyncGenerator<string> {
    yield* startup;
    yield* flags.eval?.flatMap(splitCells) ?? pipedCells(process.stdin);
  }
  return runPlain(session, cells(), { keepGoing: flags.keepGoing === true });
}
