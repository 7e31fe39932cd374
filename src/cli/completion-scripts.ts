/** Tab completion of the command itself, for bash and zsh, written from the same definitions that parse it. */
import type { Command } from 'commander';

const VALUES: Readonly<Record<string, string>> = { '--master': 'local yarn', '--deploy-mode': 'client cluster' };

function flagsOf(command: Command): string {
  const options = command.createHelp().visibleOptions(command);
  return options.map((option) => option.long ?? option.short).join(' ');
}

/** Where it offers nothing, the shell falls back to file names. */
export function bashCompletion(program: Command): string {
  const cases = (pairs: string[][]): string =>
    pairs.map(([pattern, words]) => `    ${pattern}) words='${words}' ;;`).join('\n');
  const wordsAfter = (command: Command): string =>
    [...command.commands.map((each) => each.name()), ...(command.registeredArguments[0]?.argChoices ?? [])].join(' ');
  const withFlags = program.commands.filter((command) => command.options.length > 0);
  return `_tshell() {
  local word=\${COMP_WORDS[COMP_CWORD]} words=
  case "$COMP_CWORD:\${COMP_WORDS[1]}:\${COMP_WORDS[COMP_CWORD-1]}:$word" in
${cases([
  ...Object.entries(VALUES).map(([flag, words]) => [`*:${flag}:*`, words]),
  ...withFlags.map((command) => [`*:${command.name()}:*:-*`, flagsOf(command)]),
  ['*:*:*:-*', flagsOf(program)],
  ['1:*', wordsAfter(program)],
  ...program.commands.map((command) => [`2:${command.name()}:*`, wordsAfter(command)]),
])}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _tshell tshell
`;
}

export function zshCompletion(program: Command): string {
  const load =
    '(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }\nautoload -Uz bashcompinit && bashcompinit';
  return `${load}\n${bashCompletion(program)}`;
}
