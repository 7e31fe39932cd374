import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createContext, TaskContext } from 'tshell';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { runCli, startCli } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http.ts';
import { openTerminal } from '../support/terminal.ts';

const sc = createContext({ master: 'local[2,3]' });
afterAll(() => sc.stop());

// Vite turns an import into a property of its module, which cannot travel.
const Task = TaskContext;
const PATIENT = { timeout: 60_000 };

test('integers past 2^53 stay exact through parsing, keys, a shuffle and every save', () => {
  const dir = folderWith({ 'in.csv': 'id,n\n9007199254740993,1\n9007199254740992,2\n9007199254740993,4\n7,8\n' });
  const totals = sc
    .csv(join(dir, 'in.csv'), 3)
    .map(({ id, n }) => [id, n])
    .reduceByKey((a, b) => a + b)
    .sortByKey()
    .map(([id, n]) => ({ id, n }));
  const expected = [
    { id: 7, n: 8 },
    { id: 9007199254740992n, n: 2 },
    { id: 9007199254740993n, n: 5 },
  ];
  for (const [save, read] of [
    ['saveAsCsv', 'csv'],
    ['saveAsJson', 'json'],
    ['saveAsParquet', 'parquet'],
    ['saveAsObjectFile', 'objectFile'],
  ]) {
    totals[save](join(dir, read));
    expect(sc[read](join(dir, read)).collect()).toEqual(expected);
  }
  totals.exportCsv(join(dir, 'out.csv'));
  expect(readFileSync(join(dir, 'out.csv'), 'utf8')).toBe(
    '\ufeffid,n\r\n7,8\r\n9007199254740992,2\r\n9007199254740993,5\r\n',
  );
});

test('many small files are packed into few tasks, in order', () => {
  const numbers = Array.from({ length: 3000 }, (_, i) => `${1000 + i}`);
  const lines = sc.textFile(folderWith(Object.fromEntries(numbers.map((n) => [`${n}.txt`, n]))));
  expect(lines.getNumPartitions()).toBe(2);
  expect(lines.collect()).toEqual(numbers);
});

test('a web server is read with or without a length', async () => {
  const host = await serveHttp((request, response) => {
    const body = gzipSync('a;b\n1,5;x\n');
    response.writeHead(200, request.url === '/sized' ? { 'content-length': body.length } : {}).end(body);
  });
  const { stdout } = await runCli([
    '--master',
    'local[1]',
    '-e',
    `sc.csv(['http://${host}/sized', 'http://${host}/streamed'], 4).map(r => r.a).sum()`,
  ]);
  expect(stdout).toBe('3\n');
});

test('a retry doubles neither the output nor the count of skipped rows', () => {
  const dir = folderWith({ 'in.csv': `a,b\n${'1,2\n3,4\nragged\n'.repeat(10)}` });
  const rows = sc.csv(join(dir, 'in.csv'), { partitions: 3, onError: 'skip' });
  const flaky = rows.mapPartitions(function* (items) {
    yield* items;
    if (Task.get().attempt === 0) throw new Error('first attempt');
  });
  flaky.saveAsJson(join(dir, 'out'));
  expect(readdirSync(join(dir, 'out'))).toEqual(['_SUCCESS', 'part-00000.json', 'part-00001.json', 'part-00002.json']);
  expect([sc.json(join(dir, 'out')).count(), rows.count(), rows.skipped()]).toEqual([20, 20, 10]);
});

test('a failed job leaves the earlier output as it was, and nothing else', async () => {
  const dir = folderWith({ 'out/part-00000': 'old\n' });
  const failing = sc.range(0, 100_000, 1, 4).map((n) => (n === 99_999 ? n.no.such : { n }));
  for (const save of ['saveAsTextFile', 'saveAsParquet']) {
    expect(() => failing[save](join(dir, 'out'))).toThrow('already exists');
    expect(() => failing[save](join(dir, 'out'), { overwrite: true })).toThrow('such');
  }
  await vi.waitFor(() => expect(readdirSync(dir, { recursive: true })).toEqual(['out', 'out/part-00000']), PATIENT);
});

test('an output may replace its own input', () => {
  const path = join(folderWith({ 'data/a.txt': 'a\nb\n' }), 'data');
  sc.textFile(path)
    .map((line) => line.toUpperCase())
    .saveAsTextFile(path, { overwrite: true });
  expect(sc.textFile(path).collect()).toEqual(['A', 'B']);
});

test('an empty RDD saves, and reads back empty', () => {
  const dir = folderWith();
  for (const [save, read] of [
    ['saveAsTextFile', 'textFile'],
    ['saveAsCsv', 'csv'],
    ['saveAsParquet', 'parquet'],
  ]) {
    sc.emptyRDD()[save](join(dir, read));
    expect([existsSync(join(dir, read, '_SUCCESS')), sc[read](join(dir, read)).count()]).toEqual([true, 0]);
  }
});

const isWriting = (dir) => readdirSync(dir, { recursive: true }).some((name) => name.includes('attempts/'));

test('an aborted save leaves nothing', async () => {
  const dir = folderWith();
  const controller = new AbortController();
  const endless = sc.range(0, 2, 1, 2).map(async (n) => (n ? new Promise(() => {}) : n));
  const saving = endless.async.saveAsTextFile(join(dir, 'out'), controller.signal);
  await vi.waitFor(() => expect(isWriting(dir)).toBe(true), PATIENT);
  controller.abort();
  await expect(saving).rejects.toThrow();
  await vi.waitFor(() => expect(readdirSync(dir)).toEqual([]), PATIENT);
});

const ENDLESS_SAVE = "sc.range(0, 2, 1, 2).map(n => { while (n); return { n } }).saveAsCsv('out')";

test('SIGINT during a save leaves nothing', async () => {
  const dir = folderWith();
  const cli = startCli(['--master', 'local[1]', '-e', ENDLESS_SAVE], { cwd: dir });
  await vi.waitFor(() => expect(isWriting(dir)).toBe(true), PATIENT);
  cli.child.kill('SIGINT');
  expect((await cli.ended).code).toBe(130);
  expect(readdirSync(dir)).toEqual([]);
});

test('Ctrl-C at the prompt ends the cell, and the driver cleans up while the session goes on', async () => {
  const dir = folderWith();
  const terminal = await openTerminal(['--master', 'local[1]'], { cwd: dir });
  onTestFinished(terminal.close);
  await terminal.start(ENDLESS_SAVE);
  await vi.waitFor(() => expect(isWriting(dir)).toBe(true), PATIENT);
  terminal.press('ctrl-c');
  await vi.waitFor(() => expect(readdirSync(dir)).toEqual([]), PATIENT);
  expect(await terminal.run("sc.range(3).saveAsCsv('out'); sc.csv('out').sum()")).toBe('3');
});

test('the shell shows guesses and skips once, and errors with file, line and remedy', async () => {
  const cwd = folderWith({ 'old.csv': Buffer.from('name,n\ncafé,1\nragged\nJosé,2\n', 'latin1') });
  const stdin =
    "sc.csv('old.csv', { onError: 'skip', partitions: 4 }).count()\nsc.csv('old.csv', { encoding: 'latin1' }).count()\n";
  const { stdout, stderr, code } = await runCli(['--master', 'local[1]'], { cwd, stdin });
  expect([stdout, code]).toEqual(['2\n', 1]);
  expect(stderr.match(/windows-1252|Skipped 1 bad record/g)).toEqual(['windows-1252', 'Skipped 1 bad record']);
  expect(stderr).toMatch(/Cannot read file:.*old\.csv, line 3: the row has 1 field.*onError: 'skip'/s);
});
