// Java.type in the built shell, at the prompt and in tasks.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { identify, isAlive } from '../../src/minicluster/processes.ts';
import { runCli, startCli, startShell } from '../support/cli.ts';
import { compileJars } from '../support/jars.ts';

const SAMPLE = `package t; import java.util.*; public class Sample {
  public static int counter = 1;
  public static final String NAME = "sample";
  public long total;
  public enum Colour { RED, GREEN { public String toString() { return "green!"; } } }
  public static class Inner { public static String hello() { return "inner"; } }
  public Sample(long total) { this.total = total; }
  public static String pick(int x) { return "int"; }
  public static String pick(long x) { return "long"; }
  public static String pick(double x) { return "double"; }
  public static String pick(String x) { return "String"; }
  public static String pick(char x) { return "char"; }
  public static String pick(byte[] x) { return "bytes"; }
  public static String pick(List<?> x) { return "List"; }
  public static String pick(Map<?, ?> x) { return "Map"; }
  public static String pick(Object x) { return "Object"; }
  public static String pick(int x, String... rest) { return "varargs " + rest.length; }
  public static String either(Runnable x) { return "Runnable"; }
  public static String either(Cloneable x) { return "Cloneable"; }
  public static Object both() { class Both implements Runnable, Cloneable { public void run() {} } return new Both(); }
  public static Object same(Object x) { return x; }
  public static int exact(int x) { return x; }
  public static long sum(List<Long> xs) { long sum = 0; for (long x : xs) sum += x; return sum; }
  public static int[][] grid(int[][] rows) { return rows; }
  public static Colour next(Colour colour) { return Colour.values()[1 - colour.ordinal()]; }
  public static List<Object> loop() { List<Object> list = new ArrayList<>(); list.add(list); return list; }
  public static void fail() { throw new IllegalStateException("outer", new java.io.IOException("root")); }
  public static int noisy(int x) { System.out.println("out é " + x); System.err.println("err " + x); return x; }
  public static void spin() { System.out.println("spinning"); for (;;) counter++; }
  public static Object heavy() { return new java.util.concurrent.atomic.AtomicReference<>(new byte[4 << 20]); }
  public static int pid() { return Integer.parseInt(java.lang.management.ManagementFactory.getRuntimeMXBean().getName().split("@")[0]); }
}`;

const isRunning = (pid) => isAlive(identify(Number(pid)));
const folder = mkdtempSync(join(tmpdir(), 'tshell-java-'));
let jar;
let shell;
beforeAll(async () => {
  jar = (await compileJars(folder, { sample: { sources: [SAMPLE] } })).sample.path;
  shell = startShell(['--master', 'local[1]', '--jars', jar]);
  await shell.run(
    "const S = Java.type('t.Sample'); const inTask = (f) => sc.parallelize([0], 1).map(() => f()).collect()[0]",
  );
});
afterAll(async () => {
  await shell.end();
  rmSync(folder, { recursive: true });
});

/** What an expression gives, as Node shows it on one line. */
async function shown(code) {
  const { stdout, stderr } = await shell.run(
    `console.log(require('node:util').inspect(${code}, { breakLength: Infinity, depth: 4 }))`,
  );
  expect(stderr).toBe('');
  return stdout.trim();
}
const failure = async (code) => (await shell.run(code)).stderr;

describe.each([
  ['at the prompt', (code) => `(${code})`],
  ['in a task', (code) => `inTask(() => (${code}))`],
])('%s', (_, where) => {
  test.each([
    [
      '[1, 2 ** 40, 1.5, 1n, "a", Buffer.of(1), [1], { a: 1 }, true, null].map((x) => S.pick(x)).join()',
      "'int,long,double,long,String,bytes,List,Map,Object,String'",
    ],
    [
      "[S.pick(1, 'a', 'b'), S.pick(1, ['a']), S['pick(char)']('a'), S['pick(java.lang.Object)'](1)]",
      "[ 'varargs 2', 'varargs 1', 'char', 'Object' ]",
    ],
    [
      "[2n ** 53n + 1n, 5n, 2 ** 53 - 1, -0, NaN, 'é😀\\ud800', '', false, undefined].map((x) => S.same(x))",
      "[ 9007199254740993n, 5, 9007199254740991, -0, NaN, 'é😀\\ud800', '', false, null ]",
    ],
    [
      'S.same({ a: [1, Buffer.of(255)], b: new Map([[2, null]]) })',
      "Map(2) { 'a' => [ 1, <Buffer ff> ], 'b' => Map(1) { 2 => null } }",
    ],
    ['[S.sum([1, 2 ** 40]), S.grid([[1], new Int32Array([2, 3])])]', '[ 1099511627777, [ [ 1 ], [ 2, 3 ] ] ]'],
    ["S.same(new (Java.type('java.lang.String'))(Buffer.from('é'), 'UTF-8'))", "'é'"],
    ["S.same('x'.repeat(3e6)).length", '3000000'],
    [
      '((s) => [s.total, (s.total = 7), s.total, s instanceof S, 1 instanceof S])(new S(2))',
      '[ 2, 7, 7, true, false ]',
    ],
    [
      '[S.NAME, (S.counter = 5), S.counter, S.Inner.hello(), S.Inner === Java.type("t.Sample.Inner")]',
      "[ 'sample', 5, 5, 'inner', true ]",
    ],
    [
      "[S.next(S.Colour.RED) === S.Colour.GREEN, `${S.next('RED')}`, S.Colour.RED.name(), S.Colour.values()]",
      "[ true, 'green!', 'RED', [ [Java t.Sample$Colour.RED], [Java t.Sample$Colour.GREEN] ] ]",
    ],
    ["new (Java.type('java.lang.StringBuilder'))().append(1).append('a').append(0.5).reverse().toString()", "'5.0a1'"],
    [
      "((list) => (list.add('a'), [list.size(), [...list], Java.from(list)]))(new (Java.type('java.util.ArrayList'))())",
      "[ 1, [ 'a' ], [ 'a' ] ]",
    ],
    ["[...Java.type('java.util.Collections').unmodifiableSet(new Set([1, 2]))]", '[ 1, 2 ]'],
    [
      "((into) => [new (Java.type('java.io.ByteArrayInputStream'))(Buffer.of(7, 8)).read(into), into])(Buffer.alloc(3))",
      '[ 2, <Buffer 07 08 00> ]',
    ],
    [
      "[Java.type('java.lang.Class').forName('t.Sample').getName(), S.class.getSimpleName(), S.loop()[0].size()]",
      "[ 't.Sample', 'Sample', 1 ]",
    ],
  ])('%s', async (code, expected) => {
    expect(await shown(where(code))).toBe(expected);
  });

  test('an exception keeps its Java stack and causes', async () => {
    const text = await failure(where('S.fail()'));
    expect(text).toMatch(
      /java.lang.IllegalStateException: outer[\s\S]*at t.Sample.fail\(Sample.java:\d+\)[\s\S]*java.io.IOException: root/,
    );
    expect(text).not.toMatch(/tshell\.jvm|reflect/);
  });

  test('a JVM that dies is reported and replaced, and one that was killed while idle is just replaced', async () => {
    expect(await failure(where("Java.type('java.lang.System').exit(3)"))).toContain('ended: it exited with code 3');
    const pid = Number(await shown(where('S.pid()')));
    process.kill(pid, 'SIGKILL');
    // Not merely a zombie, whose other threads may still hold the pipes.
    await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow('ESRCH'), 60_000);
    expect(Number(await shown(where('S.pid()')))).not.toBe(pid);
  });
});

test.each([
  ['S.exact(1.5)', 't.Sample.exact cannot take (1.5).'],
  ['S.exact()', 'It takes: exact(int)'],
  ['S.exact(2 ** 31)', 'cannot take (2147483648)'],
  ['S.exact(null)', 'cannot take (null)'],
  ['S.either(S.both())', 'is ambiguous'],
  ['S.exakt(1)', 'Did you mean exact?'],
  ['S.same(() => 1)', 'Cannot pass a function to Java'],
  ["S.NAME = 'x'", 't.Sample.NAME is final'],
  ["new (Java.type('java.util.List'))()", 'is an interface'],
  ["Java.type('t.Sampel')", 't.Sample is in sample.jar'],
  ["Java.type('tshell.jvm.Main')", 'ClassNotFoundException'],
  ['{ const s = new S(1); inTask(() => s.total) }', 'a Java object'],
  ['inTask(() => new S(1))', 'a Java object'],
  ['{ const s = new S(1); Java.release(s); s.total }', 'has been released'],
  [
    "{ const s = new S(1); try { Java.type('java.lang.System').exit(0) } catch {} s.total }",
    'was in a JVM that has since ended',
  ],
])('%s is refused', async (code, message) => {
  expect(await failure(code)).toContain(message);
});

test('a Java method can be the mapped function, and what it prints is task output', async () => {
  expect(await shown("sc.range(5000).map(Java.type('java.lang.Long').toHexString).collect().at(-1)")).toBe("'1387'");
  const { stdout, stderr } = await shell.run('sc.parallelize([4], 1).map(S.noisy).count()');
  expect(stdout).toMatch(/^\[executor 1, task \d+\.0\] out é 4$/m);
  expect(stdout + stderr).toMatch(/^\[executor 1, task \d+\.0\] err 4$/m);
});

test('a batch that fails names its row', async () => {
  const rows = 'Array.from({ length: 3000 }, (_, i) => (i === 2500 ? null : String(i)))';
  expect(await failure(`sc.parallelize(${rows}, 1).map(Java.type('java.lang.Long').parseLong).count()`)).toMatch(
    /NumberFormatException[\s\S]*record: null/,
  );
});

test('handles are released within one turn of the event loop, and those in use are kept', async () => {
  const code = 'const kept = new S(9); for (let i = 0; i < 100; i++) S.heavy(); return kept.total';
  expect(await shown(`inTask(() => { ${code} })`)).toBe('9');
  expect(await failure('inTask(() => Array.from({ length: 100 }, () => S.heavy()).length)')).toMatch(
    /OutOfMemoryError[\s\S]*memoryOverhead/,
  );
  expect(await shown(`inTask(() => { ${code} })`)).toBe('9');
});

test('cancelling a job stops the Java code that it was running', async () => {
  await shell.run(
    'const stop = new AbortController(); const job = sc.parallelize([0], 1).map(() => S.spin()).async.count(stop.signal).catch(() => "cancelled")',
  );
  await shell.waitFor('spinning');
  expect((await shell.run('stop.abort(); await job')).stdout).toContain('cancelled');
  const probe =
    "inTask(() => [...Java.type('java.lang.Thread').getAllStackTraces().values()].flat().some((frame) => frame.getMethodName() === 'spin'))";
  await vi.waitUntil(async () => (await shown(probe)) === 'false', { timeout: 120_000, interval: 500 });
});

test('no JVM outlives a shell that is killed', async () => {
  const cli = startCli(['--master', 'local[1]', '--jars', jar]);
  cli.child.stdin.write(
    "const S = Java.type('t.Sample'); console.log('pids', S.pid(), sc.range(1).map(() => S.pid()).first(), '.')\n",
  );
  const [, ...pids] = await cli.until(() => /pids (\d+) (\d+) \./.exec(cli.output.stdout), 'the pids');
  expect(pids.map(isRunning)).toEqual([true, true]);
  cli.child.kill('SIGKILL');
  await vi.waitUntil(() => !pids.some(isRunning), 60_000);
});

test("the JVM's settings apply to their own side", async () => {
  const conf = [
    `spark.executor.extraJavaOptions=-Dwho="an executor" -XX:+UseParallelGC`,
    'spark.driver.extraJavaOptions=-Dwho=driver',
    'spark.executor.extraLibraryPath=/opt/native',
    `spark.executor.extraClassPath=${folder}/*`,
  ];
  const stdin = `const { getProperty } = Java.type('java.lang.System')
console.log(getProperty('who'), sc.range(1).map(() => [getProperty('who'), getProperty('java.library.path').split(':')[0], Java.type('t.Sample').NAME]).first())
:classpath`;
  const { stdout } = await runCli(['--master', 'local[1]', ...conf.flatMap((each) => ['--conf', each])], { stdin });
  expect(stdout).toContain("driver [ 'an executor', '/opt/native', 'sample' ]");
  expect(stdout).toMatch(
    /On the driver \(Java \d+\): no jars[\s\S]*On executor 1[\s\S]*\* 1 +sample.jar .* extraClassPath/,
  );
});

test('without a working Java, the error says why and everything else works', async () => {
  const stdin = `:jar ${jar}\nJava.type('t.Sample')\nsc.range(4).count()\n:conflicts`;
  const args = ['--master', 'local[1]', '--keep-going'];
  const missing = await runCli(args, { stdin, env: { JAVA_HOME: folder } });
  expect(missing.stderr).toContain(`There is no Java on the driver: JAVA_HOME (${folder}) has no bin/java.`);
  expect(missing.stdout).toMatch(/Added sample.jar.*\n4\nNo conflicts/);
  const broken = await runCli([...args, '--conf', 'spark.driver.extraJavaOptions=-Xnonsense'], { stdin });
  expect(broken.stderr).toMatch(/The JVM on the driver did not start[\s\S]*Unrecognized option: -Xnonsense/);
});
