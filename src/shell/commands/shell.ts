/** Commands about cells and the session. */
import { formatDuration } from '../../display/numbers.ts';
import { TshellError } from '../../errors/error.ts';
import { readHistory } from '../history-file.ts';
import { outputService, sessionService } from '../services.ts';
import { isCommand } from '../syntax.ts';
import { type Command, type ShellContext, usageError } from './command.ts';

const HISTORY_SHOWN = 20;

function formatElapsed(ms: number): string {
  if (ms < 1000) return `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
  return ms < 60_000 ? `${(ms / 1000).toFixed(2)} s` : formatDuration(ms);
}

const edit: Command<ShellContext> = {
  name: 'edit',
  usage: '[NAME]',
  summary: 'edit the last cell in $EDITOR, and run it',
  details: 'With a name, edits the cell that last declared it.',
  completes: 'code',
  isSaved: false,
  run(name, { session, entered, hasPrompt, declaringCell }) {
    if (!hasPrompt) throw new TshellError('BAD_COMMAND', ':edit needs a terminal.');
    const text = name ? declaringCell(name) : (entered.findLast((code) => !isCommand(code)) ?? '');
    if (text === undefined) throw usageError(edit, `No cell has declared ${name}.`);
    session.notify(outputService, 'emit', { type: 'edit', text });
  },
};

const history: Command<ShellContext> = {
  name: 'history',
  usage: '[N or TEXT]',
  summary: `list the last ${HISTORY_SHOWN} or N cells typed, or those with TEXT`,
  isSaved: false,
  run(argument, { say, entered, hasPrompt }) {
    // A session in the cluster has no history file.
    const kept = hasPrompt ? readHistory() : [];
    const all = (kept.length > 0 ? kept : entered).map((code, index) => ({ code, number: index + 1 }));
    const count = /^\d+$/.test(argument) ? Number(argument) : HISTORY_SHOWN;
    const found = /^\d*$/.test(argument)
      ? all.slice(Math.max(0, all.length - count))
      : all.filter(({ code }) => code.includes(argument) && !code.startsWith(':history'));
    const width = String(all.length).length;
    const lines = found.map(
      ({ code, number }) => `${String(number).padStart(width)}  ${code.replaceAll('\n', `\n${' '.repeat(width + 2)}`)}`,
    );
    say(lines.join('\n') || 'Nothing in the history.');
  },
};

export const shellCommands: Command<ShellContext>[] = [
  {
    name: 'quit',
    summary: 'end the application and leave (also Ctrl-D)',
    isSaved: false,
    run: (_, { session }) => session.call(sessionService, 'quit', undefined),
  },
  {
    name: 'detach',
    summary: 'leave a session in the cluster running',
    details: 'tshell attach joins it again, from any machine.',
    isSaved: false,
    // An attached client carries it out itself, so it gets here only where it cannot work.
    run() {
      throw new TshellError('BAD_COMMAND', 'Only a client of a session in the cluster can detach.', {
        remedy: 'Start one with tshell --master yarn --deploy-mode cluster.',
      });
    },
  },
  {
    name: 'type',
    usage: 'EXPR',
    summary: 'show the type of an expression without running it',
    details: "Example:\n  :type sc.textFile('a.txt').map(line => [line, 1])",
    completes: 'code',
    isSaved: false,
    async run(code, { session, signal, show }) {
      show({ kind: 'text', style: 'value', text: await session.call(sessionService, 'typeOf', code, signal) });
    },
  },
  {
    name: 'time',
    usage: 'CODE',
    summary: 'run code and say how long it took',
    details: 'Example:\n  :time sc.range(1e7).sum()',
    completes: 'code',
    isSaved: false,
    async run(code, { runCell, say }) {
      const start = performance.now();
      await runCell(code);
      say(`Time: ${formatElapsed(performance.now() - start)}`);
    },
  },
  {
    name: 'reset',
    summary: 'forget all variables; executors and jars stay',
    isSaved: false,
    run(_, { reset, say }) {
      reset();
      say('All variables are forgotten.');
    },
  },
  edit,
  history,
];
