/** Commands about executors and plans. */
import { counted, formatBytes } from '../../display/numbers.ts';
import { alignedRight, tabulate } from '../../display/tabulate.ts';
import { TshellError } from '../../errors/error.ts';
import { driverService } from '../../plan/driver-api.ts';
import { lineageOf } from '../../rdd/action-base.ts';
import { RDD } from '../../rdd/rdd.ts';
import { stagesText } from '../../rdd/stages-text.ts';
import { type Command, usageError } from './command.ts';

const executors: Command = {
  name: 'executors',
  usage: '[N]',
  summary: 'list the executors, or ask for N of them',
  isSaved: false,
  run(argument, shell) {
    if (argument) {
      if (!/^\d+$/.test(argument)) throw usageError(executors, `"${argument}" is not a number of executors.`);
      shell.sc.requestExecutors(Number(argument));
      return shell.say(`Asked for ${counted(Number(argument), 'executor')}.`);
    }
    const rows = shell.thread.link.callSync(driverService, 'executorUsage', undefined).map((executor) => ({
      id: executor.id,
      host: executor.host,
      pid: executor.pid,
      busy: `${executor.runningTasks}/${executor.cores}`,
      memory: formatBytes(executor.residentBytes),
      cached: formatBytes(executor.cacheMemoryBytes + executor.cacheDiskBytes),
      shuffle: formatBytes(executor.shuffleBytes),
      ...(executor.containerId && { container: executor.containerId }),
    }));
    if (rows.length === 0) return shell.say('No executor has arrived yet.');
    shell.show(alignedRight(tabulate(rows), ['busy', 'memory', 'cached', 'shuffle']));
  },
};

const explain: Command = {
  name: 'explain',
  usage: 'RDD',
  summary: "show an RDD's stages and lineage without running it",
  details: 'Example:\n  :explain words.map(w => [w, 1]).reduceByKey((a, b) => a + b)',
  completes: 'code',
  isSaved: false,
  async run(code, { evaluate, say }) {
    const { value } = await evaluate(code);
    if (!(value instanceof RDD)) {
      throw new TshellError('BAD_COMMAND', `${code} is not an RDD.`, { remedy: 'Leave off the action at its end.' });
    }
    say(`${value.toDebugString()}\n\n${stagesText(lineageOf(value))}`);
  },
};

const reconnect: Command = {
  name: 'reconnect',
  summary: 'start a new application, keeping variables, jars and files',
  details: 'The old one is ended if it still runs. Cached partitions and shuffles are computed again when needed.',
  isSaved: false,
  run(_, { sc, thread, say }) {
    thread.link.callSync(driverService, 'reconnect', undefined);
    say(`Started ${sc.applicationId}.`);
  },
};

export const clusterCommands = [executors, explain, reconnect];
