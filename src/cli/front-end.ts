/** The front end that suits where the input comes from, for a session here or in the cluster. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { settingsDir } from '../config/layout.ts';
import { readTextFile } from '../config/text-file.ts';
import type { Flags } from './flags.ts';
import type { PlainSession } from './plain-runner.ts';

export const wantsPrompt = (flags: Flags): boolean => !flags.eval && isatty(0) && isatty(1);

export function startupCells({ init = [] }: Flags, { withStartupFile = true } = {}): string[] {
  // A file that cannot be read is a mistake in the command, better found before an application is submitted.
  for (const file of init) readTextFile(file);
  const startup = join(settingsDir(), 'startup.ts');
  return [...(withStartupFile && existsSync(startup) ? [startup] : []), ...init].map(
    (file) => `:load "${resolve(file)}"`,
  );
}

export async function runFrontEnd(
  session: PlainSession,
  flags: Flags,
  { startup, banner }: { startup: string[]; banner: string },
): Promise<number> {
  if (wantsPrompt(flags)) return (await import('../ui/prompt.ts')).runPrompt(session, { startup, banner });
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
