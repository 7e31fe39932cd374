import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openTerminal } from '../support/terminal.ts';

const folder = mkdtempSync(join(tmpdir(), 'tshell-cells-'));
let t;

beforeAll(async () => {
  writeFileSync(join(folder, 'startup.ts'), 'const fromStartup = 40\n');
  writeFileSync(join(folder, 'init.ts'), 'const fromFlag = fromStartup + 2\n');
  t = await openTerminal(['--master', 'local[2]', '-i', 'init.ts'], { cwd: folder, env: { TSHELL_CONF_DIR: folder } });
});
afterAll(async () => {
  await t.close();
  rmSync(folder, { recursive: true });
});

describe('cells', () => {
  test('the start-up file and -i have run before the first one', async () => {
    expect(await t.run('fromFlag')).toBe('42');
  });

  test("Tab offers a CSV file's columns inside a function of its rows", async () => {
    writeFileSync(join(folder, 'people.csv'), 'surname,age\nKim,30\n');
    await t.run("const people = sc.csv('people.csv')");
    t.type('people.map((person) => person.su\t');
    await t.waitForLine('tshell> people.map((person) => person.surname');
    t.press('ctrl-c');
  });

  test('a name can be declared again, and a failed declaration leaves it', async () => {
    await t.run('const a = 1');
    await t.run('class a { static n = 2 }');
    expect(await t.run('let a = JSON.parse("{")')).toContain('SyntaxError');
    expect(await t.run('a.n')).toBe('2');
  });

  test.each([
    ["import { basename } from 'node:path'; basename('/a/b')", "'b'"],
    ["(await import('node:path')).sep + require('node:path').sep", "'//'"],
    ['enum Colour { Red, Green }; Colour.Green', '1'],
    ['{ a: 1 }', '{ a: 1 }'],
    ['_.a + 1', '2'],
  ])('%s', async (code, result) => {
    expect(await t.run(code)).toBe(result);
  });

  test('an error points at its line with a caret', async () => {
    const lines = (await t.run('const o: any = {}\no.missing.deeper')).split('\n');
    expect(lines[0]).toMatch(/^TypeError: Cannot read properties of undefined/);
    expect(lines.slice(2, 4)).toEqual(['  2 │ o.missing.deeper', '    │           ^']);
  });

  test('a late exception appears above a half-typed line, and the shell goes on', async () => {
    await t.run(
      "const timer = setInterval(() => { if (require('fs').existsSync('go')) { clearInterval(timer); throw new Error('la' + 'te') } }, 5)",
    );
    t.type('6 * ');
    await t.waitForLine('tshell> 6 *');
    writeFileSync(join(folder, 'go'), '');
    await t.waitFor('Error: late');
    t.press('7', 'enter');
    await t.waitFor('tshell> 6 * 7\n42\n');
  });

  test(':type, :help, :time and :history answer', async () => {
    expect(await t.run(':type sc.range(3).map(String)')).toBe('RDD<string>');
    expect(await t.run(':help')).toMatch(/:quit.*\n/);
    expect(await t.run(':help reduceByKey')).toMatch(/Example[\s\S]*\.reduceByKey\(/);
    expect(await t.run(':time 1 + 1')).toMatch(/^2\nTime: [\d.]+ m?s$/);
    expect(await t.run(':history 2')).toMatch(/^ *\d+ {2}:time 1 \+ 1\n *\d+ {2}:history 2$/);
  });

  test(':reset forgets, and :load brings back what :save wrote', async () => {
    await t.run(':reset');
    await t.run('const kept = 7');
    await t.run(':save saved.ts');
    expect(readFileSync(join(folder, 'saved.ts'), 'utf8')).toContain('const kept = 7');
    await t.run(':reset');
    expect(await t.run('typeof kept')).toBe("'undefined'");
    await t.run(':load saved.ts');
    expect(await t.run('kept')).toBe('7');
  });
});

describe('Ctrl-C', () => {
  test('clears the line, and on an empty one says how to leave', async () => {
    t.type('unwanted');
    await t.waitForLine('tshell> unwanted');
    t.press('ctrl-c', 'ctrl-c');
    await t.waitFor('tshell>\n  Ctrl-D or :quit leaves');
    expect(t.text()).not.toContain('unwanted');
  });

  test.each([
    ['a loop in the cell', 'console.log(mark); while (true) {}'],
    ['a promise that never settles', 'console.log(mark); await new Promise(() => {})'],
    ['a child process', "console.log(mark); require('node:child_process').execSync('sleep 3600 | cat')"],
    ['a loop in a task', 'sc.range(2).foreach(() => { console.log(mark); while (true) {} })'],
    ['a cell that floods', 'while (true) console.log(mark)'],
    ['tasks that flood', 'sc.range(2).foreach(() => { while (true) console.log(mark) })'],
  ])('stops %s, and keeps the variables and the half-typed line', async (name, code) => {
    await t.run(`const mark = '${name}'.toUpperCase()`);
    await t.start(code);
    await t.until(() => t.screen().includes(name.toUpperCase()));
    t.type('mark.len');
    await t.until(() => t.line().startsWith('tshell> mark.len'));
    t.press('ctrl-c');
    await t.until(() => /Cancelled\.\ntshell> mark\.len/.test(t.screen()));
    t.press('gth', 'enter');
    await t.until(() => t.screen().includes(`tshell> mark.length\n${name.length}\n`));
  });

  test('keeps cached data', async () => {
    const sum = await t.run('const cached = sc.range(100).map(() => Math.random()).cache(); cached.sum()');
    await t.start("cached.foreach(() => { console.log('spin' + 'ning'); while (true) {} })");
    await t.until(() => t.screen().includes('spinning'));
    t.press('ctrl-c');
    expect(await t.run('cached.sum()')).toBe(sum);
  });
});

test('code that fills the heap is stopped, and the variables are kept', async () => {
  const small = await openTerminal(['--master', 'local', '--driver-memory', '128m']);
  onTestFinished(() => small.close());
  // Timers fire in order, so the guard's has by the end of this one.
  await small.run('const kept = 42; await new Promise((resolve) => setTimeout(resolve, 1000))');
  const filling = 'const rows = []; for (;;) rows.push(new Array(1e4).fill(0.5))';
  expect(await small.run(filling)).toMatch(/^Error: Your code filled the heap/);
  expect(await small.run('rows.length > 500')).toBe('true');
  await small.run('const rows = []');
  expect(await small.run('sc.range(2).map((n) => n + kept).collect()')).toBe('[ 42, 43 ]');
});
