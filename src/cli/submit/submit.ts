/** `tshell submit`: turns what was named into a program on this machine, and runs it here, in the cluster or in a session. */
import { realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename } from 'node:path';
import { refuseSandboxedProgram } from '../../config/sandbox.ts';
import { makeScratch } from '../../config/scratch.ts';
import { resolveSettings } from '../../config/settings.ts';
import { readTextFile } from '../../config/text-file.ts';
import { escapeText } from '../../display/escape.ts';
import { TshellError } from '../../errors/error.ts';
import type { Environment } from '../../plan/hosts.ts';
import { isClusterMode } from '../../yarn/hosted/plan.ts';
import { configure } from '../configure.ts';
import type { Flags } from '../flags.ts';
import type { Program } from './jar-program.ts';
import { runInOwnProcess } from './own-process.ts';

const badProgram = (message: string): TshellError => new TshellError('BAD_PROGRAM', message, { fault: 'usage' });

/** `scratch` makes a folder that lasts as long as the command. */
async function programOf(named: string, flags: Flags, given: Environment, scratch: () => string): Promise<Program> {
  const mainClass = flags.class as string | undefined;
  const fetch = async (): Promise<string> =>
    /^\w+:\//.test(named) ? (await import('./fetched.ts')).fetched(named, given, scratch()) : named;
  if (named.endsWith('.jar')) {
    const { jarProgram, mainClassOf } = await import('./jar-program.ts');
    return jarProgram(named, mainClass ?? mainClassOf(await fetch()), given, scratch());
  }
  if (mainClass !== undefined) throw badProgram(`--class goes with a jar, and ${named} is not one.`);
  if (!/\.[cm]?[jt]s$/.test(named))
    throw badProgram(`tshell submit runs .ts, .js and .jar programs, and ${named} is none of them.`);
  const file = await fetch();
  readTextFile(file);
  const name = resolveSettings([{ source: 'the program', values: { 'app.name': basename(file) } }]).settings;
  return { file, environment: { ...given, settings: { ...name, ...given.settings } } };
}

async function run({ file, environment }: Program, args: readonly string[], session?: string): Promise<number> {
  const real = realpathSync(file);
  if (!session && !isClusterMode(environment.settings)) return runInOwnProcess(environment, real, args);
  const [{ onYarn }, remote] = await Promise.all([import('../yarn-access.ts'), import('../remote/programs.ts')]);
  return onYarn(environment, (access) =>
    session ? remote.submitToSession(access, session, real, args) : remote.submitToCluster(access, real, args),
  );
}

export async function submit(named: string, args: readonly string[], flags: Flags): Promise<number> {
  const { environment, warnings } = await configure(flags.session ? { master: 'yarn', ...flags } : flags);
  refuseSandboxedProgram(environment.settings);
  for (const text of warnings) process.stderr.write(`warning: ${escapeText(text)}\n`);
  function scratch(): string {
    const folder = makeScratch(tmpdir(), 'tshell-program-');
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }
  return run(await programOf(named, flags, environment, scratch), args, flags.session);
}
