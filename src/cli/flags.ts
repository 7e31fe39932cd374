/** spark-submit's flags and ours. Most are another spelling of a setting, and are checked as that setting is. */
import { type Command, Option } from 'commander';
import type { Layer, SettingName } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';

export interface Flags {
  readonly eval?: string[];
  readonly init?: string[];
  readonly keepGoing?: boolean;
  readonly conf?: string[];
  readonly D?: string[];
  readonly propertiesFile?: string;
  readonly totalExecutorCores?: string;
  readonly minicluster?: boolean;
  readonly session?: string;
  readonly verbose?: boolean;
  readonly [name: string]: string | string[] | boolean | undefined;
}

/** A flag whose value is `<…s>` takes a comma-separated list, and may be repeated. */
const SETTING_FLAGS: readonly (readonly [flag: string, setting: SettingName, help: string])[] = [
  ['--master <master>', 'master', 'local[K] or yarn (default: local[*])'],
  ['--deploy-mode <mode>', 'submit.deployMode', 'where the driver runs: client or cluster'],
  ['--name <name>', 'app.name', "the application's name in YARN"],
  ['--queue <queue>', 'yarn.queue', 'the YARN queue'],
  ['--num-executors <n>', 'executor.instances', 'executors to ask YARN for (default: 2)'],
  ['--executor-cores <n>', 'executor.cores', 'tasks at a time in each (default: 1)'],
  ['--executor-memory <size>', 'executor.memory', 'memory of each (default: 1g)'],
  ['--driver-memory <size>', 'driver.memory', 'heap for your own code'],
  ['--driver-cores <n>', 'driver.cores', "the driver's cores in cluster mode"],
  ['--jars <paths>', 'jars', "jars for the JVMs' classpath"],
  ['--packages <coordinates>', 'jars.packages', 'Maven packages, as group:artifact:version'],
  ['--exclude-packages <names>', 'jars.excludes', 'group:artifact to leave out of them'],
  ['--repositories <urls>', 'jars.repositories', 'more Maven repositories'],
  ['--files <paths>', 'files', 'files for Files.get(name); path#alias renames'],
  ['--archives <paths>', 'archives', 'archives to unpack on every executor'],
  ['--npm <packages>', 'npm', 'npm packages to install and ship'],
  ['--modules <paths>', 'modules', 'local modules, or folders of them, to ship'],
  ['--principal <name>', 'kerberos.principal', 'log in to Kerberos as this, with --keytab'],
  ['--keytab <file>', 'kerberos.keytab', "the principal's keytab"],
  ['--proxy-user <name>', 'proxyUser', 'act as this user, where the cluster lets you'],
  ['--driver-class-path <path>', 'driver.extraClassPath', "more classpath for the driver's JVM"],
  ['--driver-java-options <text>', 'driver.extraJavaOptions', "options for the driver's JVM"],
  ['--driver-library-path <path>', 'driver.extraLibraryPath', "native libraries for the driver's JVM"],
];

/** Flags that users may bring with them and that nothing here would honour. */
const ABSENT_FLAGS: Readonly<Record<string, string | undefined>> = {
  '--py-files <paths>': 'Use --modules.',
};

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function notAvailable(what: string, remedy?: string): TshellError {
  return new TshellError('NOT_AVAILABLE', `${what} is not available in this version.`, { fault: 'usage', remedy });
}

export function addFlags(command: Command): Command {
  const joinLists = (value: string, earlier?: string): string => (earlier ? `${earlier},${value}` : value);
  for (const [flag, , help] of SETTING_FLAGS) {
    command.addOption(flag.endsWith('s>') ? new Option(flag, help).argParser(joinLists) : new Option(flag, help));
  }
  for (const [flag, remedy] of Object.entries(ABSENT_FLAGS)) {
    const option = new Option(flag).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, () => {
      throw notAvailable(`--${option.name()}`, remedy);
    });
  }
  return command
    .option('--total-executor-cores <n>', 'as many executors as make up this many cores')
    .option('-c, --conf <key=value>', 'any setting; :conf lists them', collect)
    .option('-D <key=value>', 'the same', collect)
    .option('--properties-file <file>', 'read this and not tshell-defaults.conf')
    .option('--minicluster', 'start the minicluster if need be, and use it')
    .option('--sandbox', 'run cells and tasks with no process, network, Java or files')
    .option('--verbose', 'show each setting and where it came from');
}

/** For a command that runs cells. */
export function addCellFlags(command: Command): Command {
  return command
    .option('-e, --eval <code>', 'run code and exit', collect)
    .option('-i, --init <file>', 'run a file first', collect)
    .option('--keep-going', 'without a terminal, go on after a cell fails');
}

/** For a command that only has to find the cluster. */
export function addClusterFlags(command: Command): Command {
  for (const [flag, name, help] of SETTING_FLAGS) if (/^(kerberos\.|proxyUser)/.test(name)) command.option(flag, help);
  return command
    .option('--master <master>', 'yarn, which is also the default')
    .option('-c, --conf <key=value>', 'any setting', collect)
    .option('-D <key=value>', 'the same', collect)
    .option('--properties-file <file>', 'read this and not tshell-defaults.conf')
    .option('--minicluster', 'start the minicluster if need be, and use it');
}

function assignment(source: string, text: string): Layer {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name) return { source, values: { [name.trim()]: value } };
  throw new TshellError('BAD_FLAG', `${source} needs key=value, not "${text}".`, {
    fault: 'usage',
    remedy: 'For example: --conf spark.executor.memory=2g',
  });
}

/** Weakest first. As in spark-submit, a flag of its own beats `--conf`. */
export function layersOf(flags: Flags): Layer[] {
  return [
    ...(flags.minicluster ? [{ source: '--minicluster', values: { master: 'yarn' } }] : []),
    ...(flags.supervise ? [{ source: '--supervise', values: { 'driver.supervise': 'true' } }] : []),
    ...(flags.D ?? []).map((text) => assignment('-D', text)),
    ...(flags.conf ?? []).map((text) => assignment('--conf', text)),
    ...(flags.sandbox ? [{ source: '--sandbox', values: { sandbox: 'true' } }] : []),
    ...SETTING_FLAGS.flatMap(([flag, name]) => {
      const option = new Option(flag);
      const value = flags[option.attributeName()];
      return typeof value === 'string' ? [{ source: `--${option.name()}`, values: { [name]: value } }] : [];
    }),
  ];
}
