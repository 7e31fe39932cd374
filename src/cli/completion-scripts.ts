/**
 * Tab completion of the command itself, for bash and zsh, written from the same definitions that parse it. Both scripts
 * follow the leading words down to a subcommand, and then match `SUBCOMMAND:PREVIOUS WORD:THIS WORD` against one table.
 */
import type { Command } from 'commander';
import { commandsByPath } from './help.ts';

type Offer = readonly [word: string, description?: string];
type Rule = readonly [pattern: string, offers: readonly Offer[]];

const VALUES: Readonly<Record<string, string[]>> = {
  '--master': ['local', 'yarn'],
  '--deploy-mode': ['client', 'cluster'],
};

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The first that matches holds. Where none does, the shell offers file names. */
function rulesOf(program: Command): Rule[] {
  const values = Object.entries(VALUES).map(([flag, words]): Rule => [`*:${flag}:*`, words.map((word) => [word])]);
  const own = [...commandsByPath(program)].flatMap(([path, command]): Rule[] => {
    const options = command.createHelp().visibleOptions(command);
    const flags = options.map((option): Offer => [option.long ?? option.short ?? '', option.description]);
    const next = [
      ...command.commands.map((each): Offer => [each.name(), each.description()]),
      ...(command.registeredArguments[0]?.argChoices ?? []).map((choice): Offer => [choice]),
    ];
    return [
      [`${quoted(path)}:*:-*`, flags],
      [`${quoted(path)}::*`, next],
    ];
  });
  return [...values, ...own].filter(([, offers]) => offers.length > 0);
}

/** Shell code that sets `offers` from `typed`, the words between `tshell` and the cursor's, and from `word`. */
function chooseOffers(program: Command, spell: (offer: Offer) => string): string {
  const subcommands = [...commandsByPath(program).keys()].slice(1);
  const cases = rulesOf(program).map(
    ([pattern, offers]) => `    ${pattern}) offers=(${offers.map(spell).join(' ')}) ;;`,
  );
  return `  local command=${program.name()} previous= each
  local -a offers
  for each in "\${typed[@]}"; do
    case "$previous:$command $each" in
      ${subcommands.map((path) => `:${quoted(path)}`).join('|')}) command="$command $each" ;;
      *:*' =') ;;
      *) previous=\${each:--} ;;
    esac
  done
  case "$command:$previous:$word" in
${cases.join('\n')}
  esac`;
}

export function bashCompletion(program: Command): string {
  return `_tshell() {
  # bash makes three words of --flag=value.
  local word=\${COMP_WORDS[COMP_CWORD]#=} typed=("\${COMP_WORDS[@]:1:COMP_CWORD-1}")
${chooseOffers(program, ([word]) => word)}
  COMPREPLY=($(compgen -W "\${offers[*]}" -- "$word"))
}
complete -o default -F _tshell tshell
`;
}

/** It can be evaluated, or saved as `_tshell` in a folder of `fpath`. */
export function zshCompletion(program: Command): string {
  return `#compdef tshell
_tshell() {
  local -a typed=("\${(@)words[2,CURRENT-1]}")
  compset -P 1 '--*=' && typed+=("\${IPREFIX%=}")
  local word=$PREFIX
${chooseOffers(program, (offer) => quoted(offer.join(':')))}
  _describe tshell offers || _files
}
if [[ $funcstack[1] == _tshell ]]; then
  _tshell
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef _tshell tshell
fi
`;
}
