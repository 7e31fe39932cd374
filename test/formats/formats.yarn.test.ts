import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { parse as oracle } from 'csv-parse/sync';
import iconv from 'iconv-lite';
import { createContext, TaskContext } from 'tshell';
import { afterAll, expect, test, vi } from 'vitest';
import {
  cluster,
  clusterEnv,
  expectNoLeaks,
  fsShell,
  hdfsScratch,
  listHdfs,
  putHdfs,
  readHdfs,
  removeHdfs,
} from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';

Object.assign(process.env, clusterEnv);
const root = hdfsScratch('formats');
const sc = createContext({
  master: 'yarn',
  conf: {
    'executor.instances': '1',
    'executor.cores': '2',
    'hadoop.fs.viewfs.mounttable.all.link./data': `${cluster().defaultFs}${root}/mounted`,
  },
});
afterAll(async () => {
  const id = sc.applicationId;
  await sc.stop();
  await removeHdfs(root);
  await expectNoLeaks([id]);
});

// Vite turns an import into a property of its module, which cannot travel.
const Task = TaskContext;
const blockSize = 2 ** 20;

test('a file is split by block, and its records cross the blocks whole', async () => {
  const records = Array.from({ length: 90_000 }, (_, i) => `${i},"中文 ""${i}""\r\n7,😀"\r\n`);
  const text = `id,text\r\n${records.join('')}`;
  await putHdfs(`${root}/blocks.csv`, text, { blockSize });
  const lines = sc.textFile(`${root}/blocks.csv`);
  expect(lines.getNumPartitions()).toBe(Math.ceil(Buffer.byteLength(text) / blockSize - 0.1));
  expect(`${lines.collect().join('\r\n')}\r\n` === text).toBe(true);
  const expected = JSON.stringify(oracle(text, { columns: true }));
  for (const partitions of [1, 7]) {
    expect(JSON.stringify(sc.csv(`${root}/blocks.csv`, { partitions, types: 'string' }).collect()) === expected).toBe(
      true,
    );
  }

  records[70_000] = 'late,x\r\n';
  const address = await putHdfs(`${root}/late.csv`, `id,text\r\n${records.join('')}`, { blockSize });
  expect(() => sc.csv(address).count()).toThrow(`${address}, line 140002: "late" in column "id"`);
  const skipping = sc.csv(address, { onError: 'skip' });
  expect([skipping.count(), skipping.skipped()]).toEqual([89_999, 1]);
});

test('a folder of differently saved files is one table', async () => {
  await putHdfs(`${root}/hive/年=2023/a +%.csv`, iconv.encode('name,n\r\n张三,1\r\n', 'utf-16le', { addBOM: true }));
  await putHdfs(`${root}/hive/年=2024/[b].csv.gz`, Buffer.concat([gzipSync('name,n\n'), gzipSync('李四,2\n')]));
  await putHdfs(`${root}/hive/_SUCCESS`, '');
  expect(sc.csv(`${root}/hive`).collect()).toEqual([
    { name: '张三', n: 1, 年: 2023 },
    { name: '李四', n: 2, 年: 2024 },
  ]);
  expect(sc.wholeTextFiles(`${root}/hive`).values().collect()).toEqual(['name,n\r\n张三,1\r\n', 'name,n\n李四,2\n']);
  expect(
    sc
      .binaryFiles(`${root}/hive/*/*.csv`)
      .map(([, bytes]) => bytes[0])
      .collect(),
  ).toEqual([0xff]);
  await putHdfs(`${root}/cut.gz`, gzipSync('a\nb\n').subarray(0, -4));
  expect(() => sc.textFile(`${root}/cut.gz`).count()).toThrow('truncated');
});

const rows = [
  { id: 9007199254740993n, code: '007', text: 'a,"b"\n中', at: new Date(1e12), tags: ['x'] },
  { id: 2, code: '12', text: '', at: null, tags: [] },
];

test.each([
  ['saveAsCsv', 'csv'],
  ['saveAsJson', 'json'],
  ['saveAsParquet', 'parquet'],
  ['saveAsObjectFile', 'objectFile'],
])('%s reads back unchanged, although every task fails once', (save, read) => {
  const flaky = sc.parallelize(rows, 3).mapPartitions(function* (items) {
    yield* items;
    if (Task.get().attempt === 0) throw new Error('first attempt');
  });
  flaky[save](`${root}/saved/${read}`);
  expect(sc[read](`${root}/saved/${read}`).collect()).toEqual(rows);
});

test("Hadoop's own tool reads what is saved", async () => {
  const pairs = sc.parallelize(
    [
      { word: '中', n: 1 },
      { word: 'b', n: 2 },
    ],
    2,
  );
  pairs.map(({ word }) => word).saveAsTextFile(`${root}/tool/1`, { compression: 'gzip' });
  pairs.saveAsCsv(`${root}/tool/2`);
  pairs.saveAsJson(`${root}/tool/3`);
  expect(await listHdfs(`${root}/tool/1`)).toEqual(['_SUCCESS', 'part-00000.gz', 'part-00001.gz']);
  const expected = '中\nb\nword,n\n中,1\nword,n\nb,2\n{"word":"中","n":1}\n{"word":"b","n":2}\n';
  expect(await fsShell('-text', `${root}/tool/*/part-*`)).toBe(expected);
});

test('Parquet goes from DuckDB through HDFS and back', async () => {
  const dir = folderWith();
  const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
  const duck = await instance.connect();
  const table = "select range id, (range / 4)::decimal(9,2) price, {'tags': [range::text]} nested from range(8192)";
  await duck.run(`copy (${table}) to '${dir}/in.parquet' (compression zstd, row_group_size 2048)`);
  const source = sc.parquet(await putHdfs(`${root}/in.parquet`, readFileSync(`${dir}/in.parquet`)), 4);
  expect(source.getNumPartitions()).toBe(4);
  source.saveAsParquet(`file://${dir}/out`);
  const saved = `from '${dir}/out/*.parquet'`;
  const { 0: counts } = (
    await duck.runAndReadAll(`select (select count(*) ${saved}), count(*) from (${table} except ${saved})`)
  ).getRows();
  instance.closeSync();
  expect(counts).toEqual([8192n, 0n]);
});

test('earlier output survives a failed or cancelled overwrite, and no staging remains', async () => {
  const [folder, path] = [`${root}/kept`, `${root}/kept/out`];
  const settled = () => vi.waitFor(async () => expect(await listHdfs(folder)).toEqual(['out']), { timeout: 60_000 });
  sc.parallelize(['old'], 1).saveAsTextFile(path);
  const numbers = sc.range(0, 2, 1, 2);
  expect(() => numbers.saveAsTextFile(path)).toThrow('already exists');
  expect(() => numbers.map((n) => (n ? n.no.such : n)).saveAsTextFile(path, { overwrite: true })).toThrow('such');
  await settled();

  const controller = new AbortController();
  const endless = numbers.map(async (n) => (n ? new Promise(() => {}) : n));
  const saving = endless.async.saveAsTextFile(path, { overwrite: true }, controller.signal);
  await vi.waitFor(async () => expect(await listHdfs(folder)).toHaveLength(2), { timeout: 60_000 });
  controller.abort();
  await expect(saving).rejects.toThrow();
  await settled();
  expect(`${await readHdfs(`${path}/part-00000`)}`).toBe('old\n');

  numbers.saveAsTextFile(path, { overwrite: true });
  expect(sc.textFile(path).collect()).toEqual(['0', '1']);
  await settled();
});

test("exportCsv writes on the driver's machine", () => {
  const file = join(folderWith(), 'report.csv');
  sc.parallelize([{ text: '=1+1' }, { text: 'é' }], 2).exportCsv(file);
  expect(readFileSync(file, 'utf8')).toBe("\ufefftext\r\n'=1+1\r\né\r\n");
});

test('each format is saved through viewfs:, and read back through it and through webhdfs:', () => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id, text: `"中"\n${id}` }));
  const web = `${cluster().nameNodeUrl.replace('http', 'webhdfs')}${root}/mounted`;
  const saves = { csv: 'saveAsCsv', json: 'saveAsJson', parquet: 'saveAsParquet', objectFile: 'saveAsObjectFile' };
  for (const [format, save] of Object.entries(saves)) {
    sc.parallelize(rows, 1)[save](`viewfs://all/data/${format} +%`);
    for (const base of ['viewfs://all/data', web])
      expect(sc[format](`${base}/${format} +%`, 3).collect()).toEqual(rows);
  }
  const parts = [`viewfs://all/data/json*/part-*`, `${web}/json*/part-*`];
  expect(sc.textFile(parts).count()).toBe(2 * rows.length);
  expect([sc.wholeTextFiles(parts).count(), sc.binaryFiles(parts).count()]).toEqual([2, 2]);
});
