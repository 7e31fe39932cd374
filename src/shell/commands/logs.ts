import { isOnYarn } from '../../config/settings.ts';
import { TshellError } from '../../errors/error.ts';
import { type Command, usageError, wordsOf } from './command.ts';

const TAIL_BYTES = 16 * 1024;
const TAIL_LINES = 40;

function tailOf(bytes: Buffer): string {
  const lines = bytes.toString().replace(/\n$/, '').split('\n');
  const isCut = lines.length > TAIL_LINES || bytes.length >= TAIL_BYTES;
  return [...(isCut ? ['…'] : []), ...lines.slice(-TAIL_LINES)].join('\n');
}

export const logsCommand: Command = {
  name: 'logs',
  usage: '[EXECUTOR or am] [--launch]',
  summary: "show the end of the containers' logs",
  details:
    'Executors that have ended are included. With --launch: the script that started the container, with its\n' +
    'environment, and the files that were localised. For whole logs: tshell logs APP',
  completes: ['am', '--launch'],
  isSaved: false,
  async run(argument, { sc, thread: { environment }, signal, say }) {
    const words = wordsOf(argument);
    const isLaunch = words.includes('--launch');
    const [container, ...extra] = words.filter((word) => word !== '--launch');
    if (extra.length > 0 || container?.startsWith('-'))
      throw usageError(logsCommand, `Cannot make sense of "${argument}".`);
    if (!isOnYarn(environment.settings)) {
      throw new TshellError('NO_LOGS', 'Local executors have no containers, and so no logs.', {
        remedy: 'What their tasks print appears here; :output on shows it.',
      });
    }
    const { readOwnLogs } = await import('../../yarn/logs/own-logs.ts');
    const query = { container, signal, warning: say, tailBytes: isLaunch ? undefined : TAIL_BYTES };
    const logs = await readOwnLogs(environment, sc.applicationId, isLaunch, query);
    for (const [title, bytes] of logs)
      say(`==> ${title} <==\n${isLaunch ? bytes.toString().trimEnd() : tailOf(bytes)}`);
    if (logs.size === 0) say('The logs are empty.');
  },
};
