// Changing the classpath of a running shell, and the errors of a wrong one, in real JVMs.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runCli, startShell } from '../support/cli.ts';
import { compileJars, forRelease } from '../support/jars.ts';
import { zipOf } from '../support/zip.ts';
import { library } from './library.ts';

const folder = mkdtempSync(join(tmpdir(), 'tshell-linkage-'));
let jars;
let shell;
beforeAll(async () => {
  jars = await compileJars(folder, {
    ...library,
    service: {
      sources: ['package svc; public class Job implements Runnable { public void run() { } }'],
      files: { 'META-INF/services/java.lang.Runnable': 'svc.Job' },
    },
  });
  shell = startShell(['--master', 'local[1]'], { cwd: folder });
  await shell.run('const inTask = (f) => sc.parallelize([0], 1).map(() => f()).collect()[0]');
});
afterAll(async () => {
  await shell.end();
  rmSync(folder, { recursive: true });
});

async function output(cells) {
  const { stdout, stderr } = await shell.run(cells);
  expect(stderr).toBe('');
  return stdout;
}

describe('with the old version of a library first', () => {
  test(':jar says in one line when it adds a conflict', async () => {
    expect(await output(':jar lib-1.0.jar')).toMatch(/^Added lib-1.0.jar .*\n$/);
    expect(await output(':jar lib-2.0.jar')).toMatch(
      /^Added .*\nConflict: lib-2.0.jar has 7 classes hidden .* lib-1.0.jar.*\n$/,
    );
    expect(await output(":jar app.jar\nconst App = Java.type('app.App')")).toMatch(
      /^Added .*\nConflict: app.jar .* will not link .*\n$/,
    );
  });

  const cases = [
    ["method('x')", 'NoSuchMethodError', 'lib.Lib.greet(String, int)', '2 hellos x'],
    ['field()', 'NoSuchFieldError', 'int lib.Lib.LIMIT', '2'],
    ['own()', 'NoSuchMethodError', 'inherited()', 'inherited'],
    ['flipped()', 'IncompatibleClassChangeError', 'is not static', 'static'],
    ['shape()', 'IncompatibleClassChangeError', 'is a class, not an interface', 'interface'],
    ['opened()', 'IllegalAccessError', 'is not accessible', 'open'],
    ['listen()', 'AbstractMethodError', 'left() is abstract', 'heard'],
    ['unseal()', 'Error', 'lib.Sealed is final', 'true'],
    ['wrapped()', 'IllegalStateException', 'lib.Lib.greet(String, int)', '2 hellos x'],
  ];

  test.for(cases)('%s fails with %s, naming the three jars and the fix', async ([call, error, subject], { skip }) => {
    const java = await output("console.log(Java.type('java.lang.System').getProperty('java.version'))");
    skip(call === 'shape()' && java.startsWith('1.8'), 'Java 8 lets this call through');
    const { stderr } = await shell.run(`inTask(() => App.${call})`);
    const why = await output(':why');
    expect(stderr).toContain(error);
    for (const text of [stderr, why]) {
      expect(text).toMatch(
        /caller: +app\.\w+ in app.jar[\s\S]*winner: +lib-1.0.jar[\s\S]*hidden: +lib-2.0.jar[\s\S]*run :jar lib-2.0.jar --first/,
      );
      expect(text).toContain(subject);
    }
  });

  test('a member that JavaScript itself asks for is explained too', async () => {
    expect((await shell.run("Java.type('lib.Lib').fresh()")).stderr).toMatch(
      /hidden: +lib-2.0.jar, which has it[\s\S]*:jar lib-2.0.jar --first/,
    );
  });

  test(':which is confirmed by both JVMs, and :conflicts sees it all beforehand', async () => {
    expect(await output(':which lib.Lib#fresh')).toMatch(
      /wins +lib-1.0.jar[\s\S]*has no fresh[\s\S]*hidden +lib-2.0.jar[\s\S]*Confirmed by the JVM on the driver, executor 1\./,
    );
    expect(await output(':which java.util.Map.Entry#getKey')).toMatch(
      /wins +the JDK[\s\S]*has Object getKey\(\)[\s\S]*Confirmed/,
    );
    expect(await output(':conflicts')).toMatch(/^app.jar\n {2}has 8 references[\s\S]*2 conflicts in 2 jars/m);
  });

  test('the suggested command mends every one of them', async () => {
    await output(':jar lib-2.0.jar --first');
    const calls = cases.map(([call]) => `App.${call}`).join(', ');
    expect(await output(`console.log(inTask(() => [${calls}].join()))`)).toBe(`${cases.map((each) => each[3])}\n`);
    expect(await output(':why')).toContain('The classpath has changed since then.');
    expect(await output(':classpath')).toMatch(
      /On the driver, executor 1 .*\n.*\n +1 +lib-2.0.jar +2.0 +[0-9a-f]{12} +\/.*\n +2 +lib-1.0.jar/,
    );
  });

  test('a class that is in no jar', async () => {
    await output(':remove lib-2.0.jar');
    expect((await shell.run('inTask(() => App.type())')).stderr).toMatch(
      /NoClassDefFoundError[\s\S]*caller: +app.App in app.jar[\s\S]*lib.Added, which is in no jar[\s\S]*lib-1.0.jar has its package/,
    );
  });

  test('a class that is too new for the JVM', async () => {
    writeFileSync(
      join(folder, 'future.jar'),
      zipOf({ 'lib/Square.class': forRelease(jars['lib-2.0'].entries['lib/Square.class'], 99) }),
    );
    await output(':jar future.jar --first');
    expect((await shell.run("inTask(() => Java.type('lib.Square'))")).stderr).toMatch(
      /UnsupportedClassVersionError[\s\S]*future.jar, whose lib.Square needs Java 99[\s\S]*run :jar lib-1.0.jar --first/,
    );
    await output(':remove future.jar app.jar lib-1.0.jar');
  });
});

describe('a rebuilt jar', () => {
  const build = (version) => copyFileSync(jars[`lib-${version}`].path, join(folder, 'built.jar'));

  test('replaces the old one on both sides, but not in a running job, and cached data is pointed out', async () => {
    build('1.0');
    await output(`:jar built.jar
const Lib = Java.type('lib.Lib')
const cached = sc.range(1).map(() => Lib.version()).cache(); cached.count()
const { existsSync } = require('node:fs'); const gate = ${JSON.stringify(join(folder, 'gate'))}
const job = sc.range(0, 3, 1, 3).map(async () => { console.log('waiting'); while (!existsSync(gate)) await new Promise((go) => setTimeout(go, 20)); return Lib.version() }).async.collect()`);
    await shell.waitFor('waiting');
    build('2.0');
    const { stdout, stderr } = await shell.run(':jar built.jar');
    expect(stdout).toContain('Replaced built.jar');
    expect(stderr).toMatch(/Cached data of RDD \d+ .* was computed with the old built.jar/);
    writeFileSync(join(folder, 'gate'), '');
    expect(await output("console.log(...(await job), '|', Lib.version(), inTask(() => Lib.version()))")).toContain(
      'one one one | two two',
    );
  });

  test('that is corrupt changes nothing', async () => {
    writeFileSync(join(folder, 'built.jar'), zipOf({ 'lib/Lib.class': { content: 'x', crc: 1 } }));
    expect((await shell.run(':jar built.jar')).stderr).toContain(
      'built.jar is not a valid jar: lib/Lib.class is corrupt',
    );
    expect(await output('console.log(inTask(() => Lib.version()))')).toBe('two\n');
  });

  test('can be a folder of classes', async () => {
    expect(
      await output(
        `void cached.unpersist()\n:jar ${jars['lib-1.0'].classes} --first\nconsole.log(inTask(() => Lib.version()))`,
      ),
    ).toMatch(/one\n$/);
  });
});

test('userClassPathFirst decides on each side whose class runs, and --last gives way', async () => {
  const conf = ['driver.extraClassPath', 'executor.extraClassPath'].map((key) => `${key}=${jars['lib-1.0'].path}`);
  const flags = [...conf, 'executor.userClassPathFirst=true'].flatMap((setting) => ['--conf', `spark.${setting}`]);
  const both = 'console.log(version(), sc.range(1).map(version).first())';
  const input = ["const version = () => Java.type('lib.Lib').version()", both, ':jar lib-2.0.jar --last', both].join(
    '\n',
  );
  const { stdout, stderr } = await runCli(['--master', 'local[1]', '--jars', 'lib-2.0.jar', ...flags], {
    cwd: folder,
    stdin: input,
  });
  expect(stdout.match(/^(one|two) .*/gm), stderr).toEqual(['one two', 'one one']);
});

test('ServiceLoader sees an added jar', async () => {
  const providers =
    "[...Java.type('java.util.ServiceLoader').load(Java.type('java.lang.Runnable'))].map((job) => job.getClass().getName())";
  await shell.run(':jar service.jar');
  expect(await output(`console.log(${providers}, inTask(() => ${providers}))`)).toBe("[ 'svc.Job' ] [ 'svc.Job' ]\n");
});

test('a shipped log4j.properties is on the classpath', async () => {
  const read = "Java.type('java.util.ResourceBundle').getBundle('log4j').getString('level')";
  for (const level of ['INFO', 'DEBUG']) {
    writeFileSync(join(folder, 'log4j.properties'), `level=${level}`);
    expect(await output(`:file log4j.properties\nconsole.log(inTask(() => ${read}))`)).toContain(`\n${level}\n`);
  }
});

test('JDBC sees a driver from Maven that was added after DriverManager first looked', async () => {
  const query = `(() => {
    const rows = Java.type('java.sql.DriverManager').getConnection('jdbc:h2:mem:').createStatement().executeQuery('select 6 * 7');
    return rows.next() && rows.getInt(1) })()`;
  expect((await shell.run(query)).stderr).toContain('No suitable driver');
  expect((await shell.run(':jar com.h2database:h2:2.2.224')).stdout).toMatch(/^Added h2-2.2.224.jar .*\n$/);
  expect(await output(`console.log(${query}, inTask(() => ${query}))`)).toBe('42 42\n');
  await shell.run(':remove com.h2database:h2');
  expect((await shell.run(`inTask(() => ${query})`)).stderr).toContain('No suitable driver');
});
