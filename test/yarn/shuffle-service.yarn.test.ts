import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { ServiceConnection, servicePort } from '../../src/executor/blocks/node-service.ts';
import { createSecret } from '../../src/net/channel.ts';
import { runHadoopJava } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { confFlags, eventually, yarnShell } from '../support/yarn-shell.ts';

test("a killed executor's map output is read from its NodeManager, and only with the application's secret", async () => {
  const shell = yarnShell(['--num-executors', '1', ...confFlags({ 'shuffle.service.enabled': true })]);
  await shell.run(`const pairs = sc.range(0, 3000, 1, 3).filter((n) => n >= 1000).map((n) => (n === 2000 && console.log('mapping'), [n % 2, String(n).repeat(600)])).partitionBy(2)
const digest = () => pairs.map(([key, text]) => key + text.length + Number(text.slice(-4))).sum()`);
  const expected = await shell.value('digest()');
  const [{ pid, host }] = await shell.value('sc.executors()');
  const environment = readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
  const port = servicePort(Object.fromEntries(environment.map((line) => line.split(/=(.*)/s))));

  process.kill(pid, 'SIGKILL');
  await eventually(() => shell.value('sc.executors().map(({ id }) => id)')).toEqual(['2']);
  expect(await shell.value('digest()')).toBe(expected);
  expect(shell.output.stdout.match(/\] mapping$/gm)).toHaveLength(1);

  const stranger = new ServiceConnection({ host, port }, await shell.applicationId(), createSecret(), 60_000);
  await expect(buffer(stranger.read(1, 0, 16))).rejects.toThrow(/closed the connection|ECONNRESET/);
});

test('a service that cannot listen stops its NodeManager only with stopOnFailure', async () => {
  const taken = createServer().listen(0, '127.0.0.1');
  await once(taken, 'listening');
  onTestFinished(() => void taken.close());
  const folder = folderWith({
    'Start.java': `public class Start { public static void main(String[] args) {
      for (boolean stops : new boolean[] {false, true}) {
        org.apache.hadoop.conf.Configuration conf = new org.apache.hadoop.conf.Configuration(false);
        conf.set("yarn.nodemanager.hostname", "127.0.0.1");
        conf.set("tshell.shuffle.service.port", args[0]);
        conf.setBoolean("spark.yarn.shuffle.stopOnFailure", stops);
        tshell.yarn.ShuffleService service = new tshell.yarn.ShuffleService();
        try { service.init(conf); System.out.println("port " + service.getMetaData().getInt(4)); }
        catch (RuntimeException error) { System.out.println(error.getCause().getClass().getName()); }
      }
    } }`,
  });
  expect(await runHadoopJava([join(folder, 'Start.java'), String(taken.address().port)])).toBe(
    'port 0\njava.net.BindException\n',
  );
});
