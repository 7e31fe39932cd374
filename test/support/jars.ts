// Compiles jars for tests with the machine's javac, all in one JVM.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { zipOf } from './zip.ts';

const COMPILE_ALL = `public class CompileAll {
  public static void main(String[] argumentFiles) {
    for (String file : argumentFiles) {
      if (javax.tools.ToolProvider.getSystemJavaCompiler().run(null, null, null, "@" + file) != 0) System.exit(1);
    }
  }
}`;

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/**
 * `specs` maps a jar's name to `{ sources, against?, files? }`: Java sources, the jars to compile against (earlier names,
 * or paths), and more entries. Gives `{ path, classes, entries }` by name; `classes` is the folder of class files.
 */
export async function compileJars(folder, specs) {
  const classesOf = (name) => (name in specs ? join(folder, 'classes', name) : name);
  const argumentFiles = Object.entries(specs).map(([name, { sources, against = [] }]) => {
    const files = sources.map((source) => {
      const [, type] = /(?:class|interface|enum) (\w+)/.exec(source);
      return write(join(folder, 'sources', name, /package ([\w.]+)/.exec(source)[1], `${type}.java`), source);
    });
    mkdirSync(classesOf(name), { recursive: true });
    const classPath = [name, ...against].map(classesOf).join(':');
    const args = [
      '--release',
      '8',
      '-nowarn',
      '-proc:none',
      '-encoding',
      'UTF-8',
      '-cp',
      classPath,
      '-d',
      classesOf(name),
      ...files,
    ];
    return write(join(folder, 'sources', `${name}.args`), args.map((arg) => JSON.stringify(arg)).join('\n'));
  });
  const main = write(join(folder, 'sources', 'CompileAll.java'), COMPILE_ALL);
  await promisify(execFile)('java', ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', main, ...argumentFiles]);
  return Object.fromEntries(
    Object.entries(specs).map(([name, { files }]) => {
      const classes = classesOf(name);
      const names = readdirSync(classes, { recursive: true }).filter((file) => file.endsWith('.class'));
      const entries = {
        ...Object.fromEntries(names.sort().map((file) => [file, readFileSync(join(classes, file))])),
        ...files,
      };
      return [name, { path: write(join(folder, `${name}.jar`), zipOf(entries)), classes, entries }];
    }),
  );
}

/** The same class file, claiming to need another Java. */
export function forRelease(classFile, release) {
  const copy = Buffer.from(classFile);
  copy.writeUInt16BE(release + 44, 6);
  return copy;
}
