/** `rdd.pipe`: rows in as lines, lines out as rows, both at once so that neither side's buffer can stall the other. */

import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Files } from '../../deps/files.ts';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import { textOf } from '../../formats/sink/lines.ts';
import type { Op } from '../../plan/graph.ts';
import { slotService } from '../thread-api.ts';
import { type Stream, toAsync } from './stream.ts';
import type { TaskRun } from './task-run.ts';

function lineOf(row: unknown): string {
  const text = textOf(row);
  return text.endsWith('\n') ? text : `${text}\n`;
}

/** In Spark an added file lies in the working folder, so `./name` finds it. */
function located(word: string): string {
  if (!word.startsWith('./') || existsSync(word)) return word;
  try {
    return Files.get(word.slice(2));
  } catch {
    return word;
  }
}

export async function* pipe(
  task: TaskRun,
  input: Stream<unknown[]>,
  op: Op & { type: 'pipe' },
): AsyncGenerator<string[]> {
  const [program, ...args] = op.command.map(located);
  // A group of its own, so that whatever it starts ends with it.
  const child = spawn(program, args, { env: { ...process.env, ...op.env }, detached: true });
  const ended = new Promise<Error | number | string>((resolve) => {
    child.on('error', resolve).on('close', (code, signal) => resolve(code ?? String(signal)));
  });
  const { pid } = child;
  if (pid === undefined) {
    const cause = await ended;
    const why = codeOf(cause) === 'ENOENT' ? 'there is no such program on the executor' : messageOf(cause);
    throw new TshellError('PIPE_FAILED', `pipe cannot run ${program}: ${why}.`, {
      remedy: "Ship a script with sc.addFile and name it as './script'. For shell syntax, pass ['sh', '-c', '…'].",
    });
  }
  task.link.notify(slotService, 'adopt', { pid, isAlive: true });
  child.stderr.setEncoding('utf8').on('data', (text: string) => process.stderr.write(text));
  async function* lines(): AsyncGenerator<string> {
    try {
      for await (const rows of toAsync(input)) yield rows.map(lineOf).join('');
    } catch (error) {
      if (!child.stdin.destroyed) task.failure ??= { error };
    }
  }
  // A program may stop reading early, as `head` does.
  const feeding = pipeline(lines(), child.stdin).catch(() => {});
  try {
    let rest = '';
    for await (const text of child.stdout.setEncoding('utf8') as AsyncIterable<string>) {
      const whole = text.split('\n');
      whole[0] = rest + whole[0];
      rest = whole.pop() ?? '';
      yield whole;
    }
    if (rest) yield [rest];
    const status = await ended;
    await feeding;
    if (task.failure) throw task.failure.error;
    const message = `${program} ${typeof status === 'number' ? `exited with status ${status}` : `was killed by ${status}`}.`;
    if (status !== 0 && (op.checkCode || typeof status !== 'number')) throw new TshellError('PIPE_FAILED', message);
    if (status !== 0) process.stderr.write(`pipe: ${message} Pass checkCode to make that an error.\n`);
  } finally {
    if (child.exitCode === null && child.signalCode === null) process.kill(-pid, 'SIGKILL');
    child.stdin.destroy();
    await feeding;
    task.link.notify(slotService, 'adopt', { pid, isAlive: false });
  }
}
