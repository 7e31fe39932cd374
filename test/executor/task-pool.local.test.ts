// Tasks that are queued on an executor behind others, when one of those turns out slow, fails or takes its thread along.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TaskContext } from 'tshell';
import { expect, it } from 'vitest';
import { sharedContext } from '../support/context.ts';
import { folderWith } from '../support/files.ts';

const context = sharedContext('local[2]', { 'task.maxFailures': '2' });
const TASKS = 600;
const all = [...Array(TASKS).keys()];
const tasks = () => context.sc.range(0, TASKS, 1, TASKS);

it('move to another executor, as first attempts, when the one before them blocks', () => {
  const last = join(folderWith(), 'last');
  const seen = tasks().map((n) => {
    if (n === 301) writeFileSync(last, '');
    while (n === 300 && !existsSync(last)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    return [n, TaskContext.get().attempt];
  });
  expect(seen.collect()).toEqual(all.map((n) => [n, 0]));
});

it('are reported as done while the one after them blocks', async () => {
  const gate = join(folderWith(), 'gate');
  const done = context.sc.accumulator(0);
  const job = tasks()
    .filter((n) => {
      while (n === 300 && !existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      done.add(1);
      return true;
    })
    .async.count();
  try {
    await expect.poll(() => done.value, { timeout: 60_000 }).toBe(TASKS - 1);
  } finally {
    writeFileSync(gate, '');
  }
  expect(await job).toBe(TASKS);
});

it('keep their own results when those are too large to be gathered', () => {
  const rows = tasks().map((n) => String(n).repeat(n % 50 ? 1000 : 70_000));
  expect(rows.collect().every((row, n) => row === String(n).repeat(n % 50 ? 1000 : 70_000))).toBe(true);
});

it('each count once when one among them throws, or ends the thread', () => {
  const total = context.sc.accumulator(0);
  const rows = tasks().map((n) => {
    total.add(n);
    if (n === 200 && !TaskContext.get().attempt) throw new Error('once');
    if (n === 400 && !TaskContext.get().attempt) process.exit(1);
    return n;
  });
  expect(rows.collect()).toEqual(all);
  expect(total.value).toBe((TASKS * (TASKS - 1)) / 2);
});

it('are cancelled with the one that spins, and leave the cores free', async () => {
  const spinning = join(folderWith(), 'spinning');
  const controller = new AbortController();
  const job = tasks()
    .filter((n) => {
      if (n >= 300) writeFileSync(spinning, '');
      while (n >= 300);
      return true;
    })
    .async.count(controller.signal);
  await expect.poll(() => existsSync(spinning), { timeout: 60_000 }).toBe(true);
  controller.abort();
  await expect(job).rejects.toThrow(/abort/i);
  expect(tasks().collect()).toEqual(all);
});
