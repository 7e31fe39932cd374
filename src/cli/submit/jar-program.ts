/** `tshell submit app.jar` is a three-line program that runs the jar's main class, so it goes every way that programs do. */
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setting } from '../../config/settings.ts';
import { TshellError } from '../../errors/error.ts';
import { Container } from '../../jvm/classpath/container.ts';
import { settingsOf } from '../configure.ts';
import type { Flags } from '../flags.ts';

const badProgram = (message: string, remedy?: string): TshellError =>
  new TshellError('BAD_PROGRAM', message, { fault: 'usage', remedy });

function mainClassOf(jar: string): string {
  const container = new Container({ name: jar, path: jar, source: 'added' }, null);
  container.close();
  const name = /^Main-Class: *(\S+)/im.exec(container.manifest)?.[1];
  if (name) return name;
  if (container.fault) throw badProgram(`${jar} is not a valid jar: ${container.fault}.`);
  const reason = existsSync(jar) ? 'has no Main-Class in its manifest' : 'is not a file on this machine';
  throw badProgram(`${jar} ${reason}.`, 'Name the class to run with --class.');
}

/** YARN records an outcome only for an application that has started, which the wait for an executor makes sure of. */
const programFor = (mainClass: string): string => `import { createContext, Java } from 'tshell';
createContext().waitForExecutors(1);
process.exitCode = await Java.main(${JSON.stringify(mainClass)}, process.argv.slice(2));
`;

export async function withJarProgram(
  jar: string,
  flags: Flags,
  submit: (program: string, flags: Flags) => Promise<number>,
): Promise<number> {
  if (!/\.jar$/.test(jar)) throw badProgram(`--class goes with a jar, and ${jar} is not one.`);
  const { settings } = settingsOf(flags);
  const mainClass = typeof flags.class === 'string' ? flags.class : mainClassOf(jar);
  const jars = [jar, ...(setting(settings, 'jars') ?? [])].join();
  const conf = [
    ...(flags.session || 'executor.instances' in settings ? [] : ['tshell.executor.instances=1']),
    ...(flags.session || 'app.name' in settings ? [] : [`tshell.app.name=${mainClass}`]),
    ...(flags.conf ?? []),
  ];
  const folder = mkdtempSync(join(tmpdir(), 'tshell-jar-'));
  try {
    const program = join(folder, `${basename(jar, '.jar')}.mjs`);
    writeFileSync(program, programFor(mainClass));
    return await submit(program, { ...flags, class: undefined, jars, conf });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
