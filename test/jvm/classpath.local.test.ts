// The analysis of classpaths, on jars that javac compiled.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { ClassIndex } from '../../src/jvm/classpath/class-index.ts';
import { findConflicts } from '../../src/jvm/classpath/conflicts.ts';
import { effectiveClasspath } from '../../src/jvm/classpath/entries.ts';
import { explain } from '../../src/jvm/classpath/explain.ts';
import { Linker } from '../../src/jvm/classpath/linker.ts';
import { parseQuery, which } from '../../src/jvm/classpath/which.ts';
import { damaged as damage } from '../support/damage.ts';
import { compileJars, forRelease } from '../support/jars.ts';
import { zipOf } from '../support/zip.ts';
import { library } from './library.ts';

const folder = mkdtempSync(join(tmpdir(), 'tshell-classpath-'));
let jars;
beforeAll(async () => {
  jars = await compileJars(folder, {
    ...library,
    shaded: { sources: ['package vendor.shaded.lib; public class Added { }'] },
    spi: {
      sources: [
        'package spi; public interface Codec { }',
        'package spi; public class Codecs { Object all = java.util.ServiceLoader.load(Codec.class, Codecs.class.getClassLoader()); }',
      ],
    },
    providers: {
      against: ['spi'],
      sources: [
        'package p; public class Listed extends Common { }',
        'package p; public class Common implements spi.Codec { }',
        'package p; public class Forgotten extends Common { }',
      ],
      files: { 'META-INF/services/spi.Codec': '# ours\r\np.Listed \r\np.Gone' },
    },
    switches: {
      against: ['lib-2.0'],
      sources: [
        `package s; public class Switches { long big = 1L << 40; public Object run(int x) {
          x += 3000;
          switch (x) { case 1: x++; case 2: x--; case 3: x++; }
          switch (x) { case 184: x++; case 47104: x--; }
          java.util.function.Supplier<String> later = lib.Lib::fresh;
          return new lib.Added[x][x];
        } }`,
      ],
    },
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

function made(name, entries) {
  writeFileSync(join(folder, `${name}.jar`), zipOf(entries));
  return name;
}

/** `cluster:NAME` is one of the cluster's jars. */
async function withLinker(names, use, java = 17) {
  const entries = names.map((text) => {
    const name = `${text.replace('cluster:', '')}.jar`;
    return { name, path: join(folder, name), source: text.startsWith('cluster:') ? 'cluster' : 'added' };
  });
  const index = await ClassIndex.open(entries, java);
  try {
    return await use(new Linker(index));
  } finally {
    index.close();
  }
}

const conflicts = (names, java?) => withLinker(names, (linker) => findConflicts(linker, {}), java);
const texts = (findings) => findings.filter(({ isMinor }) => !isMinor).map(({ jar, text }) => `${jar} ${text}`);
const whichOf = (query, names, java?) =>
  withLinker(names, (linker) => which(parseQuery(query), linker).lines.join('\n'), java);

describe('conflicts', () => {
  test('a sound classpath has none, even with an identical copy of a jar', async () => {
    expect(await conflicts(['app', 'switches', 'lib-2.0', made('copy', jars['lib-2.0'].entries)])).toEqual([]);
  });

  test('the wrong version first gives one finding for the caller and one for the hidden jar, with the fix', async () => {
    const findings = await conflicts(['lib-1.0', 'lib-2.0', 'app']);
    expect(texts(findings)).toEqual([
      'lib-2.0.jar has 7 classes hidden by different ones in lib-1.0.jar',
      'app.jar has 8 references that will not link against lib-1.0.jar; lib-2.0.jar has what it needs',
    ]);
    expect(new Set(findings.map(({ fix }) => fix))).toEqual(new Set([':jar lib-2.0.jar --first']));
  });

  test('uses are found after switches and wide instructions, and in method references', async () => {
    const [{ examples }] = await conflicts(['lib-1.0', 'switches']);
    expect(examples.toSorted()).toEqual([
      'String lib.Lib.fresh() is missing (s.Switches)',
      'lib.Added is missing (s.Switches)',
    ]);
  });

  test('a library that is not there is one finding, and a minor one if the jar calls it optional', async () => {
    expect(texts(await conflicts(['app']))).toEqual(['app.jar needs 7 classes that no jar has']);
    const manifest = { 'META-INF/MANIFEST.MF': 'Import-Package: lib;resolution:=opt\r\n ional\r\n' };
    expect(await conflicts([made('lenient', { ...jars.app.entries, ...manifest })])).toMatchObject([{ isMinor: true }]);
  });

  test("faults among the cluster's own jars are minor, but not those that the user's jar causes there", async () => {
    expect(texts(await conflicts(['cluster:lib-1.0', 'cluster:lib-2.0', 'cluster:app']))).toEqual([]);
    expect(await conflicts(['lib-1.0', 'cluster:lib-2.0', 'cluster:app'])).toContainEqual(
      expect.objectContaining({ jar: "app.jar (the cluster's)", fix: ':jar lib-1.0.jar --last', isMinor: false }),
    );
  });

  test('mixed Scala suffixes', async () => {
    const names = ['json_2.12-4.0', 'scala-library-2.13.8', 'cats_3-2.9', 'util_2.13-1'].map((name) => made(name, {}));
    expect(texts(await conflicts(names))).toEqual([
      'json_2.12-4.0.jar is for Scala 2.12, but scala-library-2.13.8.jar is for Scala 2.13',
    ]);
  });

  test('providers that are not registered, and registrations without a provider', async () => {
    const findings = await conflicts(['spi', 'providers']);
    expect(findings.map(({ text, examples }) => [text, ...examples])).toEqual([
      ['registers p.Gone in META-INF/services/spi.Codec, but no jar has such a class'],
      ['has a provider of spi.Codec unregistered, which ServiceLoader will not find', 'p.Forgotten'],
    ]);
    const { 'META-INF/services/spi.Codec': _, ...bare } = jars.providers.entries;
    expect(await conflicts(['spi', made('bare', bare)])).toMatchObject([
      { examples: ['p.Common, p.Forgotten, p.Listed'] },
    ]);
  });

  test('a damaged class file is reported or passed over, and never stops the analysis', async () => {
    const sound = jars.switches.entries['s/Switches.class'];
    const property = fc.asyncProperty(damage(sound), async (bytes) => {
      const damaged = made('damaged', { 's/Switches.class': bytes });
      expect(texts(await conflicts(['lib-1.0', 'lib-2.0', damaged]))[0]).toContain('7 classes hidden');
    });
    await fc.assert(property, { seed: 3, numRuns: 200 });
    expect(texts(await conflicts([made('cut', { 's/Switches.class': sound.subarray(0, 99) })]))).toEqual([
      'cut.jar has 1 damaged class file',
    ]);
  });
});

describe('a multi-release jar', () => {
  const versioned = (manifest) =>
    made('multi', {
      ...jars['lib-2.0'].entries,
      'META-INF/MANIFEST.MF': manifest,
      'lib/Lib.class': jars['lib-1.0'].entries['lib/Lib.class'],
      'META-INF/versions/11/lib/Lib.class': forRelease(jars['lib-2.0'].entries['lib/Lib.class'], 11),
      'META-INF/versions/21/lib/Lib.class': forRelease(jars['lib-1.0'].entries['lib/Lib.class'], 21),
    });

  test.each([
    [8, 1],
    [11, 0],
    [17, 0],
    [21, 1],
  ])('on Java %i has %i conflicts', async (java, count) => {
    expect(await conflicts([versioned('Multi-Release: true\n'), 'switches'], java)).toHaveLength(count);
  });

  test('is one only if its manifest says so', async () => {
    expect(await whichOf('lib.Lib', [versioned('Multi-Release: true\n')])).toContain('its copy for Java 11');
    expect(await conflicts([versioned(''), 'switches'])).toHaveLength(1);
  });
});

test('bytecode is too new for one Java and not for another', async () => {
  const modern = made('modern', { 'lib/Base.class': forRelease(jars['lib-2.0'].entries['lib/Base.class'], 11) });
  expect(texts(await conflicts([modern], 8))).toEqual([
    'modern.jar has 1 class compiled for Java 11, too new for this JVM, which is Java 8',
  ]);
  expect(await conflicts([modern], 11)).toEqual([]);
});

describe('which', () => {
  test('says which copy has a member, inherited ones too', async () => {
    const text = await whichOf('lib.Lib#greet', ['lib-1.0', 'lib-2.0']);
    expect(text).toMatch(
      /wins +lib-1.0.jar.*\n +has String greet\(String\)\n +hidden +lib-2.0.jar.*\(differs\)\n +also has String greet\(String, int\)\n.*:jar lib-2.0.jar --first/,
    );
    expect(await whichOf('app/App.class#inherited', ['app', 'lib-2.0'])).toContain('has String inherited()');
  });

  test('offers near misses for a missing class', async () => {
    expect(await whichOf('lib.Added', ['lib-1.0', 'shaded'])).toContain(
      'vendor.shaded.lib.Added is in shaded.jar, a shaded copy',
    );
    expect(await whichOf('lib.Sqare', ['lib-1.0'])).toContain('lib.Square is in lib-1.0.jar');
    expect(await whichOf('Bus', ['lib-1.0'])).toContain('lib.Bus is in lib-1.0.jar');
  });
});

test.each([
  [
    'NoSuchMethodError',
    'lib.Lib.greet(Ljava/lang/String;I)Ljava/lang/String;',
    'String lib.Lib.greet(String, int) is missing',
  ],
  ['NoSuchFieldError', "Class lib.Lib does not have member field 'int LIMIT'", 'int lib.Lib.LIMIT is missing'],
  ['AbstractMethodError', 'app.Ear.left()Ljava/lang/String;', 'String lib.Listener.left() is abstract'],
  [
    'IllegalAccessError',
    'tried to access method lib.Lib.opened()Ljava/lang/String; from class app.App',
    'opened() is not accessible',
  ],
  ['VerifyError', 'Cannot inherit from final class', 'lib.Sealed is final'],
])('%s is understood in the words of other Java releases', async (error, message, expected) => {
  const failure = { error: `java.lang.${error}`, message, callers: ['app.App'] };
  const { lines, remedy } = await withLinker(['lib-1.0', 'lib-2.0', 'app'], (linker) => explain(failure, linker));
  expect(lines.join('\n')).toContain(expected);
  expect(remedy).toBe('To fix it, run :jar lib-2.0.jar --first');
});

describe('the order of a classpath', () => {
  const artifacts = [['early', 'first'], ['late', 'last'], ['plain']].map(([name, position]) => ({
    kind: 'jar',
    name,
    position,
    path: `/${name}`,
  }));
  const order = (values, id = '1') => {
    const home = join(folder, 'hadoop');
    mkdirSync(join(home, 'share/hadoop/common/lib'), { recursive: true });
    for (const name of ['b.jar', 'a.jar', 'notes.txt']) writeFileSync(join(home, 'share/hadoop/common/lib', name), '');
    const { settings } = resolveSettings([
      { source: 'code', values: { 'executor.extraClassPath': 'extra', ...values } },
    ]);
    return effectiveClasspath({ artifacts }, { id, settings, cwd: '/', env: { HADOOP_HOME: home } }).map(({ path }) =>
      basename(path),
    );
  };

  test('follows positions, userClassPathFirst and the side', () => {
    const populate = { 'yarn.populateHadoopClasspath': 'true' };
    expect(order(populate)).toEqual(['early', 'extra', 'a.jar', 'b.jar', 'plain', 'late']);
    expect(order({ ...populate, 'executor.userClassPathFirst': 'true' })).toEqual([
      'early',
      'plain',
      'extra',
      'a.jar',
      'b.jar',
      'late',
    ]);
    expect(order({}, 'driver')).toEqual(['early', 'plain', 'late']);
  });
});
