// An ordinary Node program that imports the library.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';

function run(body, { conf = {}, flags = [] } = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'program-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const options = JSON.stringify({ master: 'local', conf: { 'local.dir': dir, ...conf } });
  const code = `import { createContext, TaskContext } from 'tshell'; const sc = createContext(${options});\n${body}`;
  const cwd = join(import.meta.dirname, '../..');
  const result = spawnSync(process.execPath, [...flags, '--input-type=module', '-e', code], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return { ...result, dir };
}

it('ends by itself without stop(), after its async jobs, and leaves nothing', () => {
  const { stdout, status, dir } = run(
    'sc.range(2).async.foreach(n => console.log(n, TaskContext.get().attempt)).then(() => console.log("done"))',
  );
  expect([stdout, status, readdirSync(dir)]).toEqual([
    '[executor 1, task 1.0] 0 0\n[executor 1, task 1.0] 1 0\ndone\n',
    0,
    [],
  ]);
});

it('warns once about an assignment to a captured variable', () => {
  const { stdout, stderr } = run(
    'let n = 0; const add = () => n++; sc.range(3).foreach(add); sc.range(3).foreach(add); console.log(n)',
  );
  expect([stdout, stderr.match(/accumulator\(/g)]).toEqual(['0\n', ['accumulator(']]);
});

it('shows a stray error of a task, and goes on', () => {
  const { stdout } = run(
    `sc.range(1).foreach(async () => { Promise.reject(new Error('stray')); await new Promise(setImmediate) }); console.log('on')`,
  );
  expect(stdout).toMatch(/Uncaught Error: stray.*\non\n$/s);
});

it('holds back a flood of output, says how much, and keeps it in the log', () => {
  const total = 1_000_000;
  const { stdout } = run(`sc.range(${total}).foreach(n => { process.stdout.write(n + '\\n') })`, {
    conf: { 'task.outputRate': 10 },
  });
  const shown = stdout.match(/\] \d+$/gm).length;
  const notes = [...stdout.matchAll(/([\d,]+) lines? held back.* see (.+)/g)];
  const held = notes.reduce((sum, [, count]) => sum + Number(count.replaceAll(',', '')), 0);
  expect(shown).toBeLessThan(5000);
  expect([shown + held, readFileSync(notes[0][2], 'utf8').split('\n').length - 1]).toEqual([total, held]);
});

it('cuts a very long line', () => {
  const { stdout } = run(`sc.range(1).foreach(() => console.log('x'.repeat(1e6)))`);
  expect(stdout.length).toBeLessThan(10_200);
  expect(readFileSync(/is in (.+)\)/.exec(stdout)[1], 'utf8').length).toBeGreaterThan(1e6);
});

it.each([
  ['small objects', "sc.range(3e6).map(n => ({ n, words: ['w' + n] }))"],
  ['strings that fill pages badly', "sc.range(0, 2000, 1, 1000).map(n => String(n).padEnd(88_000, '.'))"],
])('refuses a result of %s that its heap cannot hold, and lives on', (_, rows) => {
  const body = `const kept = 7;
    try { ${rows}.collect() } catch (error) { console.log(error.code, error.remedy) }
    console.log(kept, sc.range(1e5).collect().length)`;
  const { stdout } = run(body, { flags: ['--max-old-space-size=96'] });
  expect(stdout).toMatch(/^RESULT_TOO_LARGE .*--driver-memory.*\n7 100000\n$/);
});
