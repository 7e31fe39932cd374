import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { localFile } from '../../src/storage/location.ts';
import { Storage } from '../../src/storage/storage.ts';
import { EventLogWriter, logFiles, readEventLog } from '../../src/web/event-log.ts';
import { Model } from '../../src/web/model.ts';
import { pageAt } from '../../src/web/site.ts';

const root = mkdtempSync(join(tmpdir(), 'tshell-events-'));
afterAll(() => rmSync(root, { recursive: true }));
const storage = new Storage({ settings: {}, cwd: root });

const header = (version = 1) => ({
  type: 'application',
  version,
  application: { id: 'local-1', name: 'größe', settings: [] },
  at: 1,
});
const job = (id) =>
  [
    { type: 'jobStarted', id, name: 'count' },
    { type: 'stageStarted', jobId: id, stage: { id, name: 'count', tasks: 1, steps: [], reads: [] } },
    { type: 'taskStarted', task: { id, stageId: id, partition: 0, attempt: 0, executorId: '1' } },
    { type: 'taskEnded', id, end: 'succeeded', durationMs: 1 },
    { type: 'jobEnded', id, state: 'succeeded' },
  ].map((record, index) => ({ ...record, at: id * 10 + index }));
const jobs = (from, count) => Array.from({ length: count }, (_, index) => job(from + index)).flat();

async function write(name, ...batches) {
  const writer = new EventLogWriter(storage);
  for (const batch of batches) {
    for (const record of batch) writer.add(record);
    await writer.flush(localFile(join(root, name)));
  }
  return readdirSync(join(root, name)).map((file) => join(root, name, file));
}
const read = async (name) => readEventLog(storage, await logFiles(storage, localFile(join(root, name))), {});

test('many flushes make few files, and a file that a crash left behind counts once', async () => {
  const files = await write('long', [header()], ...Array.from({ length: 20 }, (_, index) => jobs(1 + index * 50, 50)));
  expect(files).toHaveLength(2);
  writeFileSync(join(root, 'long/events-0000000009.jsonl'), readFileSync(files[0]).subarray(0, 900));
  expect((await read('long')).jobCounts).toEqual({ running: 0, succeeded: 1000, failed: 0, cancelled: 0 });
});

test('a log cut off anywhere after its first line has every job that ended before the cut, and all its pages', async () => {
  const [file] = await write('cut', [header(), ...jobs(1, 3)]);
  const whole = readFileSync(file);
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: whole.indexOf('\n'), max: whole.length }), async (length) => {
      writeFileSync(file, whole.subarray(0, length));
      const model = await read('cut');
      expect(model.jobCounts.succeeded).toBe(String(whole.subarray(0, length)).match(/"jobEnded".*\}/g)?.length ?? 0);
      for (const path of [
        '/',
        '/jobs/1',
        '/stages',
        '/stages/2',
        '/executors',
        '/cache',
        '/classpath',
        '/settings',
        '/metrics',
      ]) {
        expect(pageAt(path, { model, base: '', isLive: false, now: model.lastAt }).body).not.toMatch(/NaN|undefined/);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a log of another version, or without its first record, is refused with the reason', async () => {
  await write('newer', [header(2)]);
  await expect(read('newer')).rejects.toThrow('is of version 2; this tshell reads version 1');
  await write('headless', job(1));
  await expect(read('headless')).rejects.toThrow('damaged in its first record');
});

test('the model keeps as much as the settings say and whatever runs, and counts everything', () => {
  const limit = (count) => ({ text: String(count), source: 'test' });
  const model = new Model({ 'ui.retainedJobs': limit(2), 'ui.retainedStages': limit(3), 'ui.retainedTasks': limit(4) });
  for (const record of [...job(1).slice(0, 3), ...jobs(2, 20)]) model.add(record);
  expect([model.jobs, model.stages, model.tasks].map((kept) => [...kept.keys()])).toEqual([
    [1, 21],
    [1, 20, 21],
    [1, 19, 20, 21],
  ]);
  model.add({ type: 'executorRemoved', id: '1', reason: 'it exited', at: 999 });
  expect(model.tally).toMatchObject({ running: 0, succeeded: 20, failed: 1 });
});
