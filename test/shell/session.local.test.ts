// Script in, transcript out: the built shell, with its executors in other processes.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { startShell } from '../support/cli.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-session-'));
const shell = startShell(['--master', 'local[2]', '--conf', 'tshell.shell.maxRows=3'], { cwd });
afterAll(async () => {
  await shell.end();
  rmSync(cwd, { recursive: true });
});

async function out(cells) {
  const { stdout, stderr } = await shell.run(cells);
  expect(stderr).toBe('');
  return stdout;
}
const err = async (cells) => (await shell.run(cells)).stderr;

describe('cells', () => {
  test('variables, functions and classes of earlier cells reach the executors', async () => {
    const cells = `const factor = 2
      const factor: number = 10
      function process(n: number) { return new Box(n * factor) }
      class Box { #n: number; constructor(n: number) { this.#n = n } get n() { return this.#n } }
      import { basename } from 'node:path'
      sc.range(3)
        .map(process)
        // chains go on after a comment
        .filter((box) => basename('a/b') === 'b')
        .collect().map((box) => box.n)
      :reset`;
    expect(await out(cells)).toBe('[ 0, 10, 20 ]\nAll variables are forgotten.\n');
    expect(await out('[typeof factor, typeof process, typeof sc]')).toBe("[ 'undefined', 'object', 'object' ]\n");
  });

  test('habits from elsewhere, and slips of the finger, are answered with what to type', async () => {
    await out("const words = sc.parallelize(['a']), plain = { total() {} }");
    const advice = {
      'words.forEach(String)': 'Did you mean foreach?',
      'words.map(String).reducebykey(Math.max)': 'Did you mean reduceByKey?',
      'words.toArray()': 'Use collect().',
      'words.count().then(String)': 'rdd.async',
      "sc.textfile('a')": 'Did you mean textFile?',
      'plain.totl()': 'Did you mean total?',
      ':paste': 'a paste is one cell',
      ':packages a:b:1': 'Use :jar group:artifact:version',
      wrds: 'Did you mean words?',
      'spark.read': 'The context is sc',
      'words.map((word, index) => index).count()': 'zipWithIndex',
      'words.sortBy((a, b) => b - a).count()': 'not a comparison',
      'words.reduce((a, b) => a + b, 1)': 'fold(',
      'void words.foreach((word) => plain[word]++)': 'accumulator',
      'plot.histogram([1, 2], 3)': 'its options to be',
    };
    for (const [cell, text] of Object.entries(advice)) expect(await err(cell), cell).toContain(text);
    await out('words.map(parseInt).map((n, radix = 10) => n).count()');
  });

  test('a file with a space in its name needs no quotes, and a loaded one knows where it is', async () => {
    writeFileSync(join(cwd, 'my script.ts'), 'sc.range(1).map(() => import.meta.filename).first()\n');
    expect(await out(':load my script.ts')).toMatch(/\/my script\.ts'\n$/);
    expect(await out(':file my script.ts\n:file "my script.ts"#alias\n:remove my script.ts\n:remove alias')).toMatch(
      /^Added my script\.ts .*\nAdded alias .*\nRemoved my script\.ts .*\nRemoved alias /,
    );
  });

  test('require and import() work here and in tasks', async () => {
    const both = "require('node:path').sep + (await import('node:os')).EOL.length";
    expect(await out(`${both}\nsc.range(1).map(async () => ${both}).first()`)).toBe("'/1'\n'/1'\n");
  });

  test('_ is the last value, and a leading dot goes on from a value or a declaration', async () => {
    expect(await out('20\nundefined\n_ + 1')).toBe('20\n21\n');
    await out('const three = sc.range(3)');
    expect(await out('.count()')).toBe('3\n');
  });

  test('what the cell and its tasks print comes in order, before the result, with escape codes as text', async () => {
    const cell = "console.log('a'); sc.range(0, 1, 1, 1).foreach(() => console.log('\\x1b[2J')); console.log('c'); 4";
    expect(await out(cell)).toMatch(/^a\n\[executor \d, task \d+\.0\] \\x1b\[2J\nc\n4\n$/);
  });

  test('late exceptions and rejections are shown, and the shell goes on', async () => {
    const { stdout, stderr } = await shell.run(`void Promise.reject(new Error('one'))
      await new Promise((done) => setTimeout(() => { setTimeout(done); throw new Error('two') }))
      5`);
    expect(stderr).toMatch(/Unhandled rejection: Error: one.*Uncaught Error: two/s);
    expect(stdout).toBe('5\n');
  });

  test("a task's error points at the line of the cell that wrote the function", async () => {
    const text = await err('const bad = (row: number) => row.a.b\nsc.range(1).map(bad).count()');
    expect(text).toContain(`│ const bad = (row: number) => row.a.b\n    │ ${' '.repeat(35)}^`);
    expect(text).not.toMatch(/dist\/|node:/);
  });
});

describe('an interrupt keeps variables and cached data', () => {
  test.each([
    ['a loop', 'console.log(mark); for (;;);'],
    ['a loop that prints', 'for (;;) console.log(mark)'],
    ['a loop of awaits', 'console.log(mark); for (;;) await null'],
    ['a loop in a timer', 'await new Promise(() => setTimeout(() => { console.log(mark); for (;;); }))'],
    [
      'a loop in an async context',
      "new (require('node:async_hooks').AsyncLocalStorage)().enterWith(1); await 1; console.log(mark); for (;;);",
    ],
    ['a promise that never settles', 'console.log(mark); await new Promise(() => {})'],
    ['a loop in a task', 'sc.range(1).foreach(() => { console.log(mark); for (;;); })'],
    ['an awaited job', 'await sc.range(1).async.foreach(() => { console.log(mark); for (;;); })'],
    ['a loop that ignores it', 'for (;;) try { sc.range(1).foreach(() => { console.log(mark); for (;;); }) } catch {}'],
  ])('%s', async (name, code) => {
    await out(`const mark = 'in ${name}.'; const kept = sc.range(2).map(Math.random).cache(); const sum = kept.sum()`);
    const running = shell.run(`${code}; const sum = 0`);
    await shell.waitFor(`in ${name}.`);
    shell.child.kill('SIGINT');
    expect((await running).stderr).toBe('');
    expect(await out('await new Promise((done) => setTimeout(done)); kept.sum() === sum')).toMatch(/^true\n$/m);
    expect(await out(':jobs')).not.toContain('running');
    // Capturing an undefined variable pauses the thread, which a debugger left attached would never resume.
    expect(await out('sc.range(1).map(((unset) => () => unset)()).count()')).toBe('1\n');
  });
});

describe('seeing', () => {
  test('rows are a table, cut with a count', async () => {
    expect(await out("sc.range(8, 13).map((n) => ({ name: 'x', n })).collect()")).toContain(
      '│ name │  n │\n├──────┼────┤\n│ x    │  8 │\n│ x    │  9 │\n│ x    │ 10 │\n└──────┴────┘\n3 of 5 rows\n',
    );
  });

  test('an RDD shows its lineage, :explain its stages, and neither runs anything', async () => {
    const before = await out(':jobs');
    expect(await out('sc.range(4).map((n) => [n, 1]).reduceByKey((a, b) => a + b)')).toMatch(
      /reduceByKey.*map.*range/s,
    );
    expect(await out(':explain _')).toContain(
      'Stage 1: 2 tasks\n  range → map → shuffle for reduceByKey\nStage 2: 2 tasks, reads stage 1\n  reduceByKey → result',
    );
    expect(await out(':jobs')).toBe(before);
  });

  test('show', async () => {
    expect(await out('sc.range(1e12).show(2)')).toContain('│     0 │\n│     1 │\n└───────┘\nfirst 2 rows\n');
    expect(await out('sc.emptyRDD().show()')).toBe('0 rows\n');
  });

  test('describe', async () => {
    const rows = "[{ n: 1, s: 'b' }, { n: 4n, s: null }, { n: NaN, s: 'a', d: new Date(0) }, null]";
    expect(
      JSON.parse(
        await out(
          `console.log(JSON.stringify(sc.parallelize(${rows}, 3).describe(), (_, v) => typeof v === 'bigint' ? v + 'n' : v))`,
        ),
      ),
    ).toEqual([
      { column: 'n', count: 2, nulls: 2, min: 1, max: '4n', mean: 2.5 },
      { column: 's', count: 2, nulls: 2, min: 'a', max: 'b', mean: null },
      { column: 'd', count: 1, nulls: 3, min: new Date(0).toJSON(), max: new Date(0).toJSON(), mean: null },
    ]);
  });

  test('plot draws the same chart from each shape of data', async () => {
    const bars = await out("plot([['a', 1], ['b', 2]])");
    expect(bars).toMatch(/^a ┤▇+ 1\nb ┤▇+ 2\n$/);
    const rows = "[{ n: 1, k: 'a' }, { n: 2, k: 'b' }]";
    for (const data of ['{ a: 1, b: 2 }', rows, `sc.parallelize(${rows})`, "new Map([['a', 1], ['b', 2n]])"]) {
      expect(await out(`plot.bar(${data})`)).toBe(bars);
    }
    const bins = await out('plot.histogram(sc.range(11), { bins: 2 })');
    expect(bins).toMatch(/0 to 5 ┤█+.? 5\n5 to 10 ┤█+ 6/);
    expect(await out('plot(sc.range(11).collect(), { bins: 2 })\nplot(sc.range(11).histogram(2))')).toBe(bins + bins);
    expect(await out("plot([1, 3, 2], 'line')")).toMatch(/[\u2801-\u28ff]/);
    expect(await err(`plot(${rows}, { y: 'm' })`)).toContain('The columns are n, k.');
    expect(await err('plot(sc.range(1e12))')).toContain('room for 200');
  });
});

describe('commands', () => {
  test(':load runs a file with its own imports, lines and commands', async () => {
    mkdirSync(join(cwd, 'my scripts'));
    writeFileSync(join(cwd, 'my scripts/lib.ts'), 'export const seven: number = 7');
    const script =
      "import { seven } from './lib.ts'\ntwice(seven)\n:output\nfunction twice(n) { return 2 * n }\nnope\n1\n";
    writeFileSync(join(cwd, 'my scripts/a.ts'), `\ufeff${script.replaceAll('\n', '\r\n')}`);
    const { stdout, stderr } = await shell.run(':load my scripts/a.ts');
    expect(stdout).toBe('14\nTask output is on.\n');
    expect(stderr).toContain('my scripts/a.ts:5:1');
    writeFileSync(join(cwd, 'loop.ts'), ':load loop.ts');
    expect(await err(':load loop.ts')).toContain('loads itself');
  });

  test(':save writes what succeeded, for :load to run again', async () => {
    await shell.run(':reset\nconst a = [1]\nnope\n:jobs\n[a].length');
    await out('.toFixed(1)\n:save saved.ts');
    expect(readFileSync(join(cwd, 'saved.ts'), 'utf8')).not.toMatch(/nope|:jobs/);
    expect(await err(':save saved.ts')).toContain('--force');
    await out(':reset');
    shell.child.stdin.write(':load saved.ts\n');
    await shell.until(() => shell.output.stdout.split("'1.0'").length === 3, 'the saved cells ran');
    // The saved cells include this helper's own marks, which must not spill into the next test.
    await shell.run('');
  });

  test(':time, :conf, :executors and :output', async () => {
    expect(await out(':time const timed = 6\n:time timed')).toMatch(/^Time: [\d.]+ m?s\n6\nTime: /);
    expect(await out(':conf spark.master')).toMatch(/master +│ local\[2\] │ --master/);
    expect(await out(':executors')).toContain((await out('sc.executors()[0].pid')).trim());
    expect(await out(':output off\nsc.range(2).foreach((n) => console.log(n))\n:output on')).not.toContain('executor');
  });

  test(':executors N asks for that many, and refuses other words', async () => {
    const count = Number(await out('sc.executors().length'));
    await out(`:executors ${count + 1}`);
    expect(await out(`sc.waitForExecutors(${count + 1}).length`)).toBe(`${count + 1}\n`);
    expect((await shell.run(':executors many')).stderr).toContain('many');
    await out(`:executors ${count}`);
  });

  test(':history lists the piped cells', async () => {
    expect(await out('const noted = 1\n:history noted')).toMatch(/^ *\d+ {2}const noted = 1\n$/);
  });

  test(':cancel ends a background job, which Ctrl-C in a later cell does not', async () => {
    await out('const job = sc.range(0, 1, 1, 1).async.foreach(() => { for (;;); }).catch((error) => error.code)');
    const waiting = shell.run("console.log('waiting'); for (;;);");
    await shell.waitFor('waiting\n');
    shell.child.kill('SIGINT');
    await waiting;
    expect(await out(':jobs')).toContain('running');
    expect(await out(':cancel\nawait job')).toMatch(/^Cancelled job \d+\.\n'INTERRUPTED'\n$/);
  });

  test(':type knows the cells so far, and runs nothing', async () => {
    await out("const lines = 1\nconst lines = sc.parallelize(['a'])\nconst lines = lines.map((line) => [line, 1])");
    expect(await out(':type lines\n:type process.exit(1)')).toBe('RDD<[string, number]>\nnever\n');
    expect(await err(':type nope')).toContain("Cannot find name 'nope'");
  });

  test(':help', async () => {
    expect(await out(':help')).toMatch(/:load FILE +run a file/);
    expect(await out(':help reduceByKey')).toMatch(/^rdd\.reduceByKey.*Example:\n.*reduceByKey\(/s);
    expect(await out(':help sc')).toContain('textFile');
    expect(await out(':help save')).toContain('--force');
    expect(await err(':help nothingLikeIt')).toContain('no help on');
  });

  test.each([
    [':lod a', 'Did you mean :load?'],
    [':jobs 1', 'takes no argument'],
    [':load', 'Usage: :load FILE'],
    [':cancel x', "not a job's number"],
    ["import a from './missing.ts'", '>:1:15'],
    [':edit', 'needs a terminal'],
    [':explain 1', 'not an RDD'],
    [':conf app.name=x', '--conf app.name=x'],
  ])('%s is refused', async (cell, message) => expect(await err(cell)).toContain(message));
});
