/** The commands that are wanted while a cell is running. They need no variables, so the session can run them at once. */
import { alignedRight, tabulate } from '../../display/tabulate.ts';
import { driverService } from '../../plan/driver-api.ts';
import { type Command, type LiveContext, usageError, wordsOf } from './command.ts';

const jobs: Command<LiveContext> = {
  name: 'jobs',
  summary: 'list running and recent jobs',
  isSaved: false,
  async run(_, shell) {
    const all = await shell.driver.call(driverService, 'jobs', undefined);
    const hasErrors = all.some(({ error }) => error);
    const rows = all.map(({ id, name, state, done, total, startedAt, endedAt = Date.now(), error = '' }) => ({
      job: id,
      action: name,
      state,
      tasks: `${done}/${total}`,
      time: `${((endedAt - startedAt) / 1000).toFixed(1)} s`,
      ...(hasErrors && { error }),
    }));
    if (rows.length === 0) return shell.say('No job has run yet.');
    shell.show(alignedRight(tabulate(rows), ['tasks', 'time']));
  },
};

const cancel: Command<LiveContext> = {
  name: 'cancel',
  usage: '[JOB…]',
  summary: 'cancel these jobs, or all of them',
  details: 'A job started with rdd.async runs on while you type. :jobs gives its number.',
  isSaved: false,
  async run(argument, { driver, say }) {
    const words = argument === 'all' ? [] : wordsOf(argument);
    const bad = words.find((word) => !/^\d+$/.test(word));
    if (bad !== undefined) throw usageError(cancel, `"${bad}" is not a job's number.`);
    const ids = words.map(Number);
    const cancelled = await driver.call(driverService, 'cancelJobs', { ids: ids.length > 0 ? ids : undefined });
    for (const id of cancelled) say(`Cancelled job ${id}.`);
    for (const id of ids) if (!cancelled.includes(id)) say(`Job ${id} is not running.`);
    if (cancelled.length + ids.length === 0) say('No job is running.');
  },
};

const output: Command<LiveContext> = {
  name: 'output',
  usage: '[on, off]',
  summary: 'show or hide what tasks print',
  completes: ['on', 'off'],
  isSaved: false,
  run(argument, { taskOutput, say }) {
    if (!['', 'on', 'off'].includes(argument)) throw usageError(output, `"${argument}" is neither on nor off.`);
    const isOn = taskOutput(argument ? argument === 'on' : undefined);
    say(`Task output is ${isOn ? 'on' : 'off'}.`);
  },
};

export const liveCommands = [jobs, cancel, output];
