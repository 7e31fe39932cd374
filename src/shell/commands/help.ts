import { TshellError } from '../../errors/error.ts';
import { sessionService } from '../services.ts';
import { GLOBAL_NAMES } from '../syntax.ts';
import { type Command, type ShellContext, synopsis } from './command.ts';
import { commandNamed } from './look-up.ts';

const COLUMN = 22;

function overview(commands: ShellContext['commands']): string {
  const lines = commands.map((command) => {
    const head = synopsis(command);
    return (head.length + 2 <= COLUMN ? head.padEnd(COLUMN) : `${head}\n${' '.repeat(COLUMN)}`) + command.summary;
  });
  return [
    ...lines,
    '',
    `Anything else is TypeScript. Globals: ${GLOBAL_NAMES.join(', ')}, _`,
    'For more, try :help reduceByKey, :help sc or :help :load.',
  ].join('\n');
}

export const helpCommand: Command<ShellContext> = {
  name: 'help',
  usage: '[NAME]',
  summary: 'list the commands, or explain a command or a method',
  details: 'Examples:\n  :help reduceByKey\n  :help sc.textFile\n  :help :load',
  completes: 'code',
  isSaved: false,
  async run(topic, { commands, session, signal, say }) {
    if (!topic) return say(overview(commands));
    const isCommand = topic.startsWith(':');
    const text = isCommand ? null : await session.call(sessionService, 'documentation', topic, signal);
    if (text) return say(text);
    if (!isCommand && !commands.some(({ name }) => name === topic)) {
      throw new TshellError('NO_HELP', `There is no help on "${topic}".`, {
        remedy: ':help RDD and :help sc list the methods, and :help alone the commands.',
      });
    }
    const command = commandNamed(commands, topic.replace(/^:/, ''));
    say([`${synopsis(command)}\n  ${command.summary}`, command.details].filter(Boolean).join('\n\n'));
  },
};
