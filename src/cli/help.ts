/** The examples that end each command's help. */
import type { Command } from 'commander';

const APP = 'application_1700000000000_0042';

const EXAMPLES: Readonly<Record<string, readonly (readonly [line: string, meaning?: string])[]>> = {
  tshell: [
    ['tshell', 'a prompt, with executors on this machine'],
    ['tshell --master yarn --num-executors 4 --executor-memory 2g'],
    ['tshell --minicluster', 'the same, on a private Hadoop'],
    ["tshell -e 'sc.range(1e6).sum()'", 'evaluate and exit'],
    ['tshell --keep-going < cells.ts', 'run a file cell by cell'],
    ['tshell submit --master yarn job.ts in', 'run a program with its arguments'],
    ['tshell submit --help', "a command's own flags and examples"],
  ],
  'tshell submit': [
    ['tshell submit job.ts in out', 'on this machine; flags go before the file'],
    ['tshell submit --master yarn --num-executors 8 job.ts in out'],
    ['tshell submit --master yarn --deploy-mode cluster job.ts in out'],
    [`tshell submit --session ${APP} job.ts`],
  ],
  'tshell session': [['tshell session start --name work'], ['tshell session list'], [`tshell session stop ${APP}`]],
  'tshell session start': [['tshell session start --name work --queue etl --num-executors 4']],
  'tshell session list': [['tshell session list']],
  'tshell session stop': [[`tshell session stop ${APP}`]],
  'tshell attach': [[`tshell attach ${APP}`], [`tshell attach ${APP} -e 'sc.executors()'`]],
  'tshell status': [[`tshell status ${APP}`]],
  'tshell kill': [[`tshell kill ${APP}`]],
  'tshell logs': [[`tshell logs ${APP} --follow`], [`tshell logs ${APP} --container am --launch`]],
  'tshell cluster': [['tshell cluster']],
  'tshell clean': [['tshell clean --dry-run', 'see what would go'], ['tshell clean']],
  'tshell history': [['tshell history hdfs:///tshell-events --port 18080']],
  'tshell doctor': [['tshell doctor --queue etl --executor-memory 8g']],
  'tshell minicluster': [['tshell minicluster start'], ['tshell minicluster status'], ['tshell minicluster stop']],
  'tshell minicluster start': [
    ['eval "$(tshell minicluster start)"', 'and point this terminal at it'],
    ['TSHELL_MINICLUSTER_HADOOP=3.5.0 tshell minicluster start'],
    ['TSHELL_MINICLUSTER_SCHEDULER=fair tshell minicluster start'],
  ],
  'tshell minicluster status': [['tshell minicluster status']],
  'tshell minicluster stop': [['tshell minicluster stop', 'the plain one and the secure one']],
  'tshell completion': [
    ['eval "$(tshell completion bash)"', 'in ~/.bashrc'],
    ['eval "$(tshell completion zsh)"', 'in ~/.zshrc'],
  ],
};

const EXIT_CODES = `
Exit codes: 0 success, 1 your code or job failed, 2 wrong usage or settings,
3 the cluster could not be used, 130 interrupted.`;

/** The command and all below it, by the words that run each. */
export function commandsByPath(command: Command, path = command.name()): Map<string, Command> {
  const below = command.commands.flatMap((each) => [...commandsByPath(each, `${path} ${each.name()}`)]);
  return new Map([[path, command], ...below]);
}

export function addExamples(program: Command): Command {
  for (const [path, command] of commandsByPath(program)) {
    const lines = EXAMPLES[path]?.map(([line, meaning]) => `  ${meaning ? line.padEnd(39) + meaning : line}`);
    if (lines) command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
  }
  return program.addHelpText('after', EXIT_CODES);
}
