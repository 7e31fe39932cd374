import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadHadoopConf } from '../../../src/hadoop/conf/load.ts';
import { runHadoopJava } from '../../support/cluster.ts';
import { folderWith } from '../../support/files.ts';
import { env, files } from './site.ts';

test("gives what Hadoop's own Configuration gives", async () => {
  const conf = folderWith(files);
  const program = join(import.meta.dirname, 'fixtures/PrintConf.java');
  const theirs = await runHadoopJava([program, 'fs.defaultFS', 'dfs.namenode.http-address'], { conf, env });
  expect(loadHadoopConf({ ...env, HADOOP_CONF_DIR: conf }).conf).toEqual(JSON.parse(theirs));
});
