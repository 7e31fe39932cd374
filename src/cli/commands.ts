/** The subcommands and flags of `tshell`. This only parses: what a subcommand needs is imported when that runs. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Argument, Command, Option } from 'commander';
import { packageRoot } from '../config/layout.ts';
import { addCellFlags, addFlags, type Flags } from './flags.ts';
import { addExamples } from './help.ts';
import { addSessionCommands } from './session-commands.ts';
import { addYarnCommands } from './yarn-commands.ts';

const { version } = JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8')) as { version: string };

/** `done` takes the exit code of the subcommand that ran. */
export function createCommand(done: (exitCode: number) => void): Command {
  const program = new Command('tshell')
    .description('An interactive TypeScript shell for Hadoop YARN.')
    .exitOverride()
    .enablePositionalOptions()
    .showHelpAfterError('Run tshell --help to see the flags and commands.');
  addFlags(addCellFlags(program))
    .version(version, '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .allowExcessArguments()
    .action(async (flags: Flags, { args: [word] }: Command) => {
      if (word !== undefined)
        program.error(`error: unknown command '${word}'; to run a file, use tshell submit FILE or tshell -i FILE`);
      done(await (await import('./shell.ts')).runShell(flags, version));
    });

  addSessionCommands(program, done);
  addYarnCommands(program, done);

  addFlags(program.command('submit'))
    .option('--class <name>', "for a jar: the class to run (default: its manifest's Main-Class)")
    .addOption(new Option('-v').implies({ verbose: true }).hideHelp())
    .description('run a .ts or .js program, or the main class of a jar')
    .argument('<file>', 'the program; its createContext() takes these flags')
    .argument('[args...]', "the program's own arguments")
    .option('--supervise', 'in cluster mode, run it again if it fails')
    .option('--session <app>', "run it on this session's executors")
    .passThroughOptions()
    .action(async (file: string, args: string[], flags: Flags) => {
      done(await (await import('./submit/submit.ts')).submit(file, args, flags));
    });

  // Commander would give flags that stand before a subcommand to the shell, and so drop them.
  program.hook('preSubcommand', (_, command) => {
    if (Object.keys(program.opts()).length > 0) program.error(`error: put the flags after '${command.name()}'`);
  });

  const minicluster = program.command('minicluster').description('run a private, real Hadoop on this machine');
  for (const [verb, description] of [
    ['start', 'start it if need be, and print export lines for eval'],
    ['status', 'say whether it runs, and where'],
    ['stop', 'stop it; the files in its HDFS stay'],
  ] as const) {
    const command = minicluster.command(verb).description(description).allowExcessArguments(false);
    command.option('--secure', 'the one with Kerberos, which runs beside the plain one');
    command.action(async () => {
      done(await (await import('./minicluster.ts'))[verb](command.opts()));
    });
  }

  program
    .command('completion')
    .description('print a Tab completion script for bash or zsh')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh']))
    .action(async (shell: 'bash' | 'zsh') => {
      process.stdout.write((await import('./completion-scripts.ts'))[`${shell}Completion`](program));
    });

  return addExamples(program);
}
