// Storage and SQL as an application on YARN meets them.
import { readFileSync } from 'node:fs';
import { createContext, createSql } from 'tshell';
import { afterAll, expect, test } from 'vitest';
import {
  cluster,
  clusterEnv,
  expectNoLeaks,
  fsShell,
  hdfsScratch,
  putHdfs,
  removeHdfs,
  resourceManager,
} from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';

Object.assign(process.env, clusterEnv);
const sc = createContext({ master: 'yarn', conf: { 'executor.instances': '1' } });
const sql = createSql(sc);
const root = hdfsScratch('application');

afterAll(async () => {
  const id = sc.applicationId;
  sc.stop();
  await removeHdfs(root);
  await expectNoLeaks([id]);
});

test("sc.fs puts from this machine and gets to it, and Hadoop's shell sees the same", async () => {
  const local = folderWith({ 'in/a +%.txt': '一\n', 'in/sub/b': 'two\n' });
  sc.fs.mkdir(`${root}/fs`);
  expect(sc.fs.put(`${local}/in`, `${root}/fs`)).toBe(`${cluster().defaultFs}${root}/fs/in`);
  expect(await fsShell('-cat', `${root}/fs/in/a*`, `${root}/fs/in/sub/b`)).toBe('一\ntwo\n');
  expect([sc.fs.ls(`${root}/fs/in`).map(({ name }) => name), sc.fs.du(`${root}/fs`)]).toEqual([['a +%.txt', 'sub'], 8]);
  expect(sc.fs.cat(`${root}/fs`)).toBe('一\ntwo\n');
  sc.fs.get(`${root}/fs/in`, `${local}/out`);
  expect(readFileSync(`${local}/out/sub/b`, 'utf8')).toBe('two\n');
  expect([sc.fs.rm(`${root}/fs`, { recursive: true }), sc.fs.exists(`${root}/fs`)]).toEqual([1, false]);
});

test.skipIf(process.platform !== 'linux')('a file that only the driver has reaches the executors', () => {
  // Each process has a working folder of its own.
  const path = '/proc/self/cwd/package.json';
  expect(sc.onExecutors(() => process.getBuiltinModule('node:fs').existsSync(path))).toEqual([false]);
  expect(`${sc.textFile(`file://${path}`, 3).collect().join('\n')}\n`).toBe(readFileSync(path, 'utf8'));
  expect(() => sc.textFile(path)).toThrow(
    expect.objectContaining({ remedy: expect.stringContaining(`'file://${path}'`) }),
  );
});

test("the NodeManagers measure containers' memory, without which no limit is enforced", async () => {
  const measured = async () =>
    (await resourceManager('nodes')).nodes.node.some(
      (node) => node.resourceUtilization.aggregatedContainersVirtualMemoryMB > 0,
    );
  await expect.poll(measured, { timeout: 120_000, interval: 500 }).toBe(true);
});

test('SQL joins CSV and Parquet in HDFS with an RDD, and its result goes back to the cluster', async () => {
  await putHdfs(`${root}/zips.csv`, 'zip;city\n007;Oslo\n010;Rome\n');
  sc.parallelize(
    [
      { zip: '007', n: 2 },
      { zip: '010', n: 3 },
    ],
    2,
  ).saveAsParquet(`${root}/sales/year=2024`);
  const joined = sql.rdd`
    select city, n, year from ${`${root}/zips.csv`} join ${`hdfs://${root}/sales`} using (zip) where n in ${sc.range(3)}`;
  expect(joined.map((row) => ({ ...row, n: row.n * 10 })).collect()).toEqual([{ city: 'Oslo', n: 20, year: 2024 }]);
});
