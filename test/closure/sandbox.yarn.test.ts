import { afterAll, expect, test } from 'vitest';
import { clusterEnv, expectNoLeaks, hdfsScratch, listHdfs, putHdfs, removeHdfs } from '../support/cluster.ts';
import { resultsOf } from './cells.ts';
import { sandboxCases } from './sandbox-cases.ts';

const folder = hdfsScratch('sandbox');
afterAll(() => removeHdfs(folder));

const shell = sandboxCases(['--master', 'yarn', '--num-executors', '1'], clusterEnv, {
  alsoAllowed: [`hdfs://${folder}/open`],
  afterEnd: (id) => expectNoLeaks([id]),
});

test('a folder of HDFS is allowed however it is written, and nothing beside it is', async () => {
  const words = await putHdfs(`${folder}/open/words.txt`, 'a\nb\n');
  const closed = await putHdfs(`${folder}/opener.txt`, 'private\n');
  const cells = `sc.textFile('${words}').saveAsTextFile('hdfs://${folder}/open/out')
    sc.textFile('${folder}/open/out').collect()`;
  expect(await resultsOf(shell)(cells)).toEqual(['a', 'b']);
  for (const cell of [
    `sc.textFile('${closed}').count()`,
    `sc.textFile('hdfs://${folder}/open/../opener.txt').count()`,
    `sc.textFile('${folder}/open*').count()`,
    `sc.textFile('file://${folder}/open/words.txt').count()`,
    `sc.range(1).saveAsTextFile('${folder}/made')`,
    `sc.fs.rm('${closed}')`,
  ])
    expect.soft((await shell.run(cell)).stderr, cell).toContain('is not available in the sandbox');
  expect(await listHdfs(folder)).toEqual(['open', 'opener.txt']);
});
