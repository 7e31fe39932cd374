/** `tshell submit app.jar` is a three-line program that runs the jar's main class, so it goes every way that programs do. */
import { existsSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { resolveSettings, setting } from '../../config/settings.ts';
import { TshellError } from '../../errors/error.ts';
import { Container } from '../../jvm/classpath/container.ts';
import type { Environment } from '../../plan/hosts.ts';

export interface Program {
  readonly file: string;
  readonly environment: Environment;
}

const badProgram = (message: string, remedy?: string): TshellError =>
  new TshellError('BAD_PROGRAM', message, { fault: 'usage', remedy });

export function mainClassOf(jar: string): string {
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

/** Writes the program into `folder`, and puts the jar before the others of the settings. */
export function jarProgram(jar: string, mainClass: string, environment: Environment, folder: string): Program {
  const source = 'the jar';
  const defaults = resolveSettings([{ source, values: { 'executor.instances': '1', 'app.name': mainClass } }]).settings;
  const jars = { text: [jar, ...(setting(environment.settings, 'jars') ?? [])].join(), source };
  const file = join(folder, `${basename(jar, '.jar')}.mjs`);
  writeFileSync(file, programFor(mainClass));
  return { file, environment: { ...environment, settings: { ...defaults, ...environment.settings, jars } } };
}
