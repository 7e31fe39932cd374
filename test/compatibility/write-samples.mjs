// Has the built product write a sample of each stored format into a folder that holds a values.js:
//
//     node test/compatibility/write-samples.mjs test/compatibility/fixtures/version-2
//
// It uses the minicluster. Samples that have been released are never written again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import pty from '@lydell/node-pty';

const cwd = resolve(process.argv[2]);
const binary = join(import.meta.dirname, '../../bin/tshell.js');
const noSettings = mkdtempSync(join(tmpdir(), 'tshell-samples-'));
const env = { ...process.env, TSHELL_CONF_DIR: noSettings, TSHELL_STATE_DIR: cwd, HADOOP_USER_NAME: 'sample' };

// A local file would leave its path in the event log.
const server = createServer((_, response) => response.end('the\n'));
await once(server.listen(0, '127.0.0.1'), 'listening');

const cells = `${readFileSync(join(cwd, 'values.js'), 'utf8')}
const batches = (all) => sc.union(all.map((rows) => sc.parallelize(rows, 1)))
sc.waitForExecutors(2).length
batches(Object.values(data)).saveAsObjectFile('file:data')
batches([[await code()], [new Point(3, 4), new Point(6, 8)]]).saveAsObjectFile('file:code')
sc.setCheckpointDir('file:checkpoints')
const totals = sc.range(0, 100, 1, 2).map((n) => [n % 3, n]).reduceByKey((a, b) => a + b).setName('totals').cache()
totals.checkpoint().count()
:file http://127.0.0.1:${server.address().port}/stop-words.txt
try { sc.range(0, 1, 1, 1).foreach(() => { throw new Error('a sample failure') }) } catch {}
sc.requestExecutors(1)
while (sc.executors().length > 1) await new Promise((done) => setTimeout(done, 100))
`;
const flags = ['--minicluster', '--name', 'sample', '-DeventLog.enabled=true', '-DeventLog.dir=file:events'];
const shell = spawn(process.execPath, [binary, ...flags], { cwd, env, stdio: ['pipe', 'ignore', 'inherit'] });
shell.stdin.end(cells);
[process.exitCode] = await once(shell, 'close');
server.close();

// Only a prompt keeps history.
const typed = ['sc.range(3).count()', ':jobs', 'const owl = {\n  name: "Ügla 🦉\\n",\n}'];
const prompt = pty.spawn(process.execPath, [binary, '--master', 'local'], { cwd, env: { ...env, TERM: 'xterm' } });
const waiting = prompt.onData((text) => {
  if (!text.includes('tshell>')) return;
  waiting.dispose();
  prompt.write(`${typed.map((cell) => `\x1b[200~${cell}\x1b[201~\r`).join('')}\x04`);
});
prompt.onExit(() => rmSync(noSettings, { recursive: true }));
