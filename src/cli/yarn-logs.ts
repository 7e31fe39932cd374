/** `tshell logs`. A pipe gets the logs' own bytes; on a terminal, control codes are shown as text. */
import { once } from 'node:events';
import { StringDecoder } from 'node:string_decoder';
import { escapeLine, escapeText } from '../display/escape.ts';
import { codeOf } from '../errors/error.ts';
import { ApplicationLogs, LAUNCH_FILES, OUTPUT_FILES } from '../yarn/logs/application-logs.ts';
import type { Flags } from './flags.ts';
import { applicationIdOf, warn, withYarn } from './yarn-access.ts';

const NEWLINE = 0x0a;

export function logs(app: string, flags: Flags): Promise<number> {
  const id = applicationIdOf(app);
  const named = [...((flags.file as string[] | undefined) ?? []), ...(flags.launch ? LAUNCH_FILES : [])];
  const query = {
    container: flags.container as string | undefined,
    files: named.length > 0 ? named : OUTPUT_FILES,
    follow: flags.follow === true,
    warning: warn,
  };
  const { stdout } = process;
  // `tshell logs | head` has what it wanted.
  stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));
  return withYarn(flags, async ({ rm, hadoop }) => {
    const decoder = new StringDecoder();
    let shown: string | undefined;
    let isMidLine = false;
    for await (const { title, bytes } of new ApplicationLogs(hadoop, rm, id, query).read()) {
      if (title !== shown) stdout.write(`${decoder.end()}${isMidLine ? '\n' : ''}==> ${escapeLine(title)} <==\n`);
      shown = title;
      isMidLine = bytes.at(-1) !== NEWLINE;
      if (!stdout.write(stdout.isTTY ? escapeText(decoder.write(bytes)) : bytes)) await once(stdout, 'drain');
    }
    if (shown === undefined) process.stderr.write('The logs are empty.\n');
  });
}
