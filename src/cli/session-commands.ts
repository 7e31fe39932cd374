/** The subcommands for sessions, and the spelling of them that Flink's yarn-session.sh has. */
import type { Command } from 'commander';
import { addCellFlags, addClusterFlags, addFlags, type Flags } from './flags.ts';

const FLINK_OPTIONS = new Map(
  Object.entries({
    '-nm': '--name ',
    '-qu': '--queue ',
    '-s': '--executor-cores ',
    '-jm': '--driver-memory ',
    '-tm': '--executor-memory ',
    '-at': '--conf yarn.applicationType=',
  }),
);

const LONG_FORMS = new Map(
  Object.entries({
    '--slots': '-s',
    '--jobManagerMemory': '-jm',
    '--taskManagerMemory': '-tm',
    '--applicationType': '-at',
    '--applicationId': '-id',
    '--detached': '-d',
    '--query': '-q',
  }),
);

/** `start` always detaches, so `-d` asks for what it does anyway. With no verb, `-q` and `-id APP` choose the command. */
export function withFlinkOptions(args: readonly string[]): string[] {
  if (args[0] !== 'session' || args.length === 1 || args[1] === '-h' || args[1] === '--help') return [...args];
  const hasVerb = !args[1].startsWith('-');
  let command = ['session', hasVerb ? args[1] : 'start'];
  const rest: string[] = [];
  for (let index = hasVerb ? 2 : 1; index < args.length; index++) {
    const word = LONG_FORMS.get(args[index]) ?? args[index];
    const [flag, prefix] = FLINK_OPTIONS.get(word)?.split(' ') ?? [];
    if (flag) rest.push(flag, ...args.slice(++index, index + 1).map((value) => prefix + value));
    else if (word === '-q') command = ['cluster'];
    else if (word === '-id') command = command[1] === 'start' ? ['attach'] : command;
    else if (word !== '-d') rest.push(word);
  }
  return [...command, ...rest];
}

export function addSessionCommands(program: Command, done: (exitCode: number) => void): void {
  const sessions = () => import('./remote/sessions.ts');
  const session = program
    .command('session')
    .description('start, list and stop sessions that run on in YARN')
    .addHelpText('after', "\nFlink's -nm, -at, -qu, -s, -jm, -tm, -d, -D, -q and -id work here too.");
  const verb = (name: string, description: string): Command =>
    session.command(name).description(description).allowExcessArguments(false);

  addFlags(verb('start', "start one, and print its application's id")).action(async (flags: Flags) =>
    done(await (await sessions()).start(flags)),
  );
  addClusterFlags(verb('list', 'list yours')).action(async (flags: Flags) =>
    done(await (await sessions()).list(flags)),
  );
  addClusterFlags(verb('stop <app>', 'end one')).action(async (app: string, flags: Flags) =>
    done(await (await sessions()).stop(app, flags)),
  );
  const attach = program.command('attach <app>').description('join a session').allowExcessArguments(false);
  addClusterFlags(addCellFlags(attach)).action(async (app: string, flags: Flags) =>
    done(await (await sessions()).attach(app, flags)),
  );
}
