import { TshellError } from '../../errors/error.ts';
import { nearest } from '../../errors/nearest.ts';
import { type Command, usageError } from './command.ts';

const ALIASES = new Map(Object.entries({ '?': 'help', h: 'help', exit: 'quit' }));

/** For the commands and flags of spark-shell that have another name here, or are not needed. */
const INSTEAD = new Map(
  Object.entries({
    paste: 'Just paste: a paste is one cell.',
    require: 'Use :jar.',
    cp: 'Use :jar.',
    packages: 'Use :jar group:artifact:version.',
    sh: "Use require('node:child_process').execSync('ls').toString().",
  }),
);

/** As in spark-shell, any prefix that fits one command names it: `:q`. */
export function commandsFitting<C extends { readonly name: string }>(commands: readonly C[], typed: string): C[] {
  const name = ALIASES.get(typed) ?? typed;
  const exact = commands.find((command) => command.name === name);
  return exact ? [exact] : commands.filter((command) => command.name.startsWith(name));
}

export function commandNamed<C extends { readonly name: string }>(commands: readonly C[], name: string): C {
  const fitting = commandsFitting(commands, name);
  if (fitting.length === 1) return fitting[0];
  const names = (among: readonly C[]): string[] => among.map((command) => command.name);
  const guess = names(fitting).join(' or :') || nearest(name, names(commands), 2);
  throw new TshellError('UNKNOWN_COMMAND', `There is no command :${name}.`, {
    remedy: INSTEAD.get(name) ?? (guess ? `Did you mean :${guess}?` : 'Type :help to list the commands.'),
  });
}

export function findCommand<C>(
  commands: readonly Command<C>[],
  cell: string,
): { command: Command<C>; argument: string } {
  const [, name = '', argument = ''] = /^:(\S+)\s*(.*)$/s.exec(cell.trim()) ?? [];
  const command = commandNamed(commands, name);
  if (argument && !command.usage) throw usageError(command, `:${command.name} takes no argument.`);
  if (!argument && command.usage && !command.usage.startsWith('[')) {
    throw usageError(command, `:${command.name} needs an argument.`);
  }
  return { command, argument };
}
