import { Command } from 'commander';
import { expect, test } from 'vitest';
import { settingsOf } from '../../src/cli/configure.ts';
import { addFlags } from '../../src/cli/flags.ts';
import { executorCores } from '../../src/config/sizing.ts';

function parsed(line) {
  const flags = addFlags(new Command()).parse(line.split(' '), { from: 'user' }).opts();
  return settingsOf(flags, { TSHELL_CONF_DIR: '/nonexistent' });
}

test.each([
  ['--executor-memory 2g --conf spark.executor.memory=3g', 'executor.memory', '2g'],
  ['--conf tshell.app.name=a=b', 'app.name', 'a=b'],
  ['-D app.name=a -Dspark.app.name=b', 'app.name', 'b'],
  ['--jars a.jar,b.jar --jars c.jar', 'jars', 'a.jar,b.jar,c.jar'],
  ['--packages g:a:1', 'jars.packages', 'g:a:1'],
  ['--minicluster', 'master', 'yarn'],
])('%s sets %s', (line, name, text) => expect(parsed(line).settings[name].text).toBe(text));

test.each([
  ['--total-executor-cores 3', [1, 1, 1]],
  ['--master yarn --total-executor-cores 5 --executor-cores 2', [2, 2]],
  ['--master yarn --total-executor-cores 5 --num-executors 2', [1, 1]],
])('%s gives the cores %j', (line, cores) => expect(executorCores(parsed(line).settings)).toEqual(cores));

test('too few cores for one executor are refused', () => {
  expect(() => parsed('--total-executor-cores 1 --executor-cores 2')).toThrow('cannot be "1"');
});

test('a queue without YARN gets a warning', () => {
  expect(parsed('--queue a').warnings).toEqual([expect.stringContaining('--master yarn')]);
  expect(parsed('--queue a --master yarn').warnings).toEqual([]);
});

test("--driver-cores in client mode gets a warning, as Spark's users have it in their command lines", () => {
  expect(parsed('--master yarn --driver-cores 2').warnings).toEqual([expect.stringContaining('--deploy-mode cluster')]);
  expect(parsed('--master yarn --conf spark.driver.cores=2').warnings).toEqual([
    'driver.cores has no effect without --deploy-mode cluster.',
  ]);
  expect(parsed('--master yarn-cluster --driver-cores 2').warnings).toEqual([]);
});
