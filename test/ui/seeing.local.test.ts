import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openTerminal } from '../support/terminal.ts';

const ROWS = "Array.from({ length: 1000 }, (_, id) => ({ id: id * 7, note: 'long '.repeat(30) }))";
let t;

beforeAll(async () => {
  t = await openTerminal(['--master', 'local[2]']);
});
afterAll(() => t.close());

/** Starts a job whose last task waits for the returned function to be called. */
async function startHeldJob(name) {
  const gate = join(t.folder, name);
  await t.start(`sc.range(0, 4, 1, 4).map(n => {
    if (n === 3) { console.log('${name}', 'waits'); while (!require('fs').existsSync('${gate}')); }
    return n }).count()`);
  await t.waitFor(new RegExp(`^\\[executor \\d, task \\d+\\.3\\] ${name} waits$`, 'm'));
  return () => writeFileSync(gate, '');
}

describe('results', () => {
  test('rows are a table as wide as the terminal, with numbers on the right and a count', async () => {
    const lines = (await t.run(ROWS)).split('\n');
    expect(lines[3]).toMatch(/^│ {2,}0 │ long .*… │$/);
    expect(new Set(lines.slice(0, -1).map((line) => line.length))).toEqual(new Set([80]));
    expect(lines.at(-1)).toMatch(/^\d+ of 1,000 rows$/);
  });

  test('an RDD shows its lineage and runs nothing; show and describe run it', async () => {
    expect(await t.run("sc.range(4).map(() => { throw 'ran' }).filter(Boolean)")).toMatch(
      /^(?![\s\S]*\bran\b)[\s\S]*filter/,
    );
    await t.run('const rows = sc.range(1, 5).map(n => ({ n }))');
    expect(await t.run('rows.show(2)')).toMatch(/│ 1 │\n│ 2 │\n└/);
    expect(await t.run('rows.describe()')).toMatch(/│ n +│.* 4 │ +0 │ +1 │ +4 │ +2\.5 │/);
  });

  test('plot draws bars, lines and histograms', async () => {
    expect(await t.run('plot.bar({ few: 1, many: 4 })')).toMatch(/ few ┤▇+ 1\nmany ┤▇+ 4/);
    expect(await t.run('plot.line([1, 4, 9, 16])')).toMatch(/16 ┤ +[⠁-⣿]/);
    expect(await t.run('plot.histogram([1, 2, 2, 3, 9])')).toMatch(/┤█+/);
  });

  test('escape codes in data and in task output are shown, not obeyed', async () => {
    await t.run("const code = '\\x1b[2J\\x1b]0;title\\x07'");
    for (const cell of [
      'console.log(code)',
      '[{ code }, { code }]',
      'throw new Error(code)',
      'sc.range(1).foreach(() => console.log(code))',
    ]) {
      expect(await t.run(cell)).toMatch(/\\x1b\[2J\\x1b\]0;title\\x07/i);
    }
    expect(t.raw()).not.toMatch(/\x1b\[2J|\x07/);
  });

  test('a long run of output reaches the scrollback whole', async () => {
    const lines = (await t.run('for (let n = 0; n < 3000; n++) console.log(n)')).split('\n');
    expect(lines).toEqual(Array.from({ length: 3000 }, (_, n) => String(n)));
  });
});

describe('a running job', () => {
  test('has a bar, and its output goes above a half-typed line', async () => {
    const release = await startHeldJob('first');
    t.type('half typed');
    await t.waitFor(
      /count ━+─+ 3\/4 tasks · [\d.]+\/s · \d+s left\ntshell> half typed\n● local\[2\] · \d executors? × \d/,
    );
    release();
    await t.waitFor(/first waits\n4\ntshell> half typed\n●.*$/);
    expect(t.column()).toBe('tshell> half typed'.length);
    t.press('ctrl-u');
  });

  test('leaves nothing behind and loses nothing when the terminal is resized', async () => {
    const release = await startHeldJob('second');
    t.type('x'.repeat(50));
    await t.waitFor(/3\/4 tasks.*\ntshell> x{50}/);
    const before = t.text().replace(/(?<=second waits\n)[\s\S]*/, '');
    t.resize(40, 10);
    await t.until(() => /3\/4.*\ntshell> x{31}\n {8}x{19}\n●.*$/.test(t.screen()));
    t.resize(80, 24);
    await t.until(() => /tshell> x{50}\n●.*$/.test(t.screen()));
    release();
    t.press('ctrl-u');
    await t.ready();
    expect(t.text().replace(/●.*$/, '')).toBe(`${before}4\ntshell>\n`);
    expect(t.raw()).not.toMatch(/\x1b\[(\?1049h|[23]J)/);
  });

  test('is listed and cancelled by prefixes of the commands, while its cell still runs', async () => {
    await startHeldJob('third');
    t.press(':jo', 'enter');
    await t.waitFor(/count +│ running/);
    t.press(':canc', 'enter');
    await t.waitFor(/Cancelled job \d+/);
    await t.ready();
  });

  test('is listed, explained and cancelled by the commands', async () => {
    await t.run('const names = sc.range(1).map(String)');
    await t.run('void sc.range(1).async.foreach(() => { while (true) {} }).catch(() => {})');
    await t.until(() => /foreach [━─]+ \d\/\d/.test(t.screen()));
    expect(await t.run(':jobs')).toMatch(/foreach.*running/);
    await t.run(':cancel');
    await t.until(() => !/foreach [━─]+ \d\/\d/.test(t.screen()));
    expect(await t.run(':executors')).toMatch(/│ 1 +│/);
    expect(await t.run(':explain names')).toContain('map');
    expect(await t.run(':conf master')).toMatch(/local\[2\].*--master/);
    await t.run(':output off');
    expect(await t.run("sc.range(1).map(() => console.log('hidden')).count()")).toBe('1');
  });
});

describe('other terminals', () => {
  async function open(options) {
    const other = await openTerminal(['--master', 'local[1]'], options);
    onTestFinished(other.close);
    return other;
  }

  test('at 40 columns with NO_COLOR and CI set, everything fits and nothing is coloured', async () => {
    const narrow = await open({ columns: 40, env: { NO_COLOR: '1', CI: 'true' } });
    expect((await narrow.run(ROWS)).split('\n')[0]).toHaveLength(40);
    await narrow.run('null.x');
    await narrow.until(() => /\n● local\[1\] · 1 executor × .*B$/.test(narrow.screen()));
    expect(narrow.raw()).not.toMatch(/\x1b\[[349]\d[;m]/);
  });

  test('only colours that a light background can bear are used', () => {
    const codes = new Set([...t.raw().matchAll(/\x1b\[([349]\d|10\d)[;m]/g)].map(([, code]) => code));
    expect([...codes].sort()).toEqual(['31', '32', '35', '36', '39']);
  });

  test('TERM=dumb gets a working prompt and not one escape code', async () => {
    const dumb = await open({ env: { TERM: 'dumb' } });
    dumb.type('[1,\r');
    await dumb.waitForLine('   ...>');
    dumb.type('2].length\r');
    await dumb.waitFor('\n2\ntshell>');
    dumb.type("sc.range(1).foreach(() => { console.log('a' + 'b'); while (true) {} })\r");
    await dumb.waitFor('] ab');
    dumb.press('ctrl-c');
    await dumb.waitFor('Cancelled.\ntshell>');
    dumb.type('sc.range(5).count()\r\x04');
    expect((await dumb.ended).exitCode).toBe(0);
    expect(dumb.text()).toMatch(/\n5$/);
    expect(dumb.raw()).not.toContain('\x1b');
  });
});
