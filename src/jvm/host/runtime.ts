/** Finds the Java of this machine, and works out how to start it. */

import { execFile } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { executorMemory } from '../../config/memory.ts';
import { setting } from '../../config/settings.ts';
import { TshellError } from '../../errors/error.ts';
import { sideName } from '../protocol.ts';
import { helperClasspath } from './helper.ts';
import { loginEnvironment, loginOptions } from './login.ts';
import { extraPath, roleOf, type Side } from './side.ts';

export function findJavaCommand(side: Side): string {
  const { JAVA_HOME, PATH = '' } = side.env;
  const folders = JAVA_HOME ? [join(JAVA_HOME, 'bin')] : PATH.split(delimiter).filter(Boolean);
  const command = folders.map((folder) => join(folder, 'java')).find(existsSync);
  if (command) return command;
  const reason = JAVA_HOME
    ? `JAVA_HOME (${JAVA_HOME}) has no bin/java`
    : 'JAVA_HOME is not set and no java is on the PATH';
  throw new TshellError('NO_JAVA', `There is no Java on ${sideName(side.id)}: ${reason}.`, {
    remedy: side.isContainer
      ? "Name the nodes' Java with --conf spark.executorEnv.JAVA_HOME=/path/to/jdk."
      : 'Install Java 8 or later, or point JAVA_HOME at it. To use only the Java of the nodes, call Java.type inside a task.',
  });
}

/** The feature version, such as 8 or 17; `null` where there is no Java. Starts no JVM if the installation says. */
export async function javaVersion(side: Side): Promise<number | null> {
  try {
    const command = findJavaCommand(side);
    const home = dirname(dirname(realpathSync(command)));
    // Java 8 keeps a second bin/java in jre/.
    const release = [join(home, 'release'), ...(home.endsWith('/jre') ? [join(home, '../release')] : [])].find(
      existsSync,
    );
    const text = release
      ? readFileSync(release, 'utf8')
      : (await promisify(execFile)(command, ['-Xmx16m', ...SMALL_FOOTPRINT, '-version'], { env: side.env })).stderr;
    return Number(/(?:JAVA_VERSION=|version )"(?:1\.)?(\d+)/.exec(text)?.[1]) || null;
  } catch {
    return null;
  }
}

/** YARN also limits virtual size, and by default a JVM reserves gigabytes of addresses that it never uses. */
const SMALL_FOOTPRINT = ['-XX:CompressedClassSpaceSize=64m', '-XX:ReservedCodeCacheSize=48m', '-XX:CICompilerCount=2'];
/** Of the container's overhead: about half is Node's own, and half the JVM's outside its heap. */
const NOT_HEAP_MB = 256;
const MIN_HEAP_MB = 32;

const capped = (heapMb: number): string[] => [`-Xmx${Math.max(MIN_HEAP_MB, heapMb)}m`, ...SMALL_FOOTPRINT];

/** What the JVM counts on in the driver's container when no overhead is set; the rest is for the AM and the driver. */
const DRIVER_OVERHEAD_MB = 384;

function optionsWith(side: Side, memory: readonly string[]): string[] {
  const isInMaster = side.id === 'driver' && side.isContainer;
  const extra = [
    ...((isInMaster && setting(side.settings, 'yarn.am.extraJavaOptions')) || []),
    ...(setting(side.settings, `${roleOf(side)}.extraJavaOptions`) ?? []),
  ];
  const logs = side.isContainer ? side.env.LOG_DIRS?.split(',')[0] : undefined;
  return [
    ...memory,
    // Two collectors at once are an error, not an override.
    ...(extra.some((option) => /^-XX:\+Use\w+GC$/.test(option)) ? [] : ['-XX:+UseSerialGC']),
    '-XX:-UsePerfData',
    '-XX:-OmitStackTraceInFastThrow',
    '-Dfile.encoding=UTF-8',
    ...(logs ? [`-Dyarn.app.container.log.dir=${logs}`, `-XX:ErrorFile=${join(logs, 'hs_err_pid%p.log')}`] : []),
    ...loginOptions(side),
    ...extra,
  ];
}

/** `folder` holds the helper's classes, and takes the JVM's temporary files. */
export function jvmArguments(side: Side, folder: string): string[] {
  const overheadMb =
    side.id === 'driver'
      ? (setting(side.settings, 'driver.memoryOverhead') ?? DRIVER_OVERHEAD_MB)
      : executorMemory(side.settings, 1).overheadMb;
  const memory = side.id === 'driver' && !side.isContainer ? [] : capped(overheadMb - NOT_HEAP_MB);
  return [
    ...optionsWith(side, [...memory, `-Djava.io.tmpdir=${join(folder, 'tmp')}`]),
    '-cp',
    helperClasspath(folder),
    'tshell.jvm.Main',
  ];
}

/** A Java program runs in place of JavaScript, so it has the memory that was meant for that. */
export function programOptions(side: Side): string[] {
  const DEFAULT_MB = 512;
  const heapMb = setting(side.settings, `${roleOf(side)}.memory`);
  return optionsWith(side, side.isContainer ? capped(heapMb ?? DEFAULT_MB) : heapMb ? [`-Xmx${heapMb}m`] : []);
}

export function jvmEnvironment(side: Side): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = { MALLOC_ARENA_MAX: '2', ...side.env, ...loginEnvironment(side) };
  const libraries = extraPath(side, 'extraLibraryPath');
  const variable = process.platform === 'darwin' ? 'DYLD_LIBRARY_PATH' : 'LD_LIBRARY_PATH';
  if (libraries) env[variable] = [libraries, env[variable]].filter(Boolean).join(delimiter);
  // In the C locale, Java cannot open a file whose name is not ASCII.
  if (/^(C|POSIX|)$/.test(env.LC_ALL || env.LC_CTYPE || env.LANG || ''))
    env[env.LC_ALL ? 'LC_ALL' : 'LC_CTYPE'] = 'C.UTF-8';
  return env;
}
