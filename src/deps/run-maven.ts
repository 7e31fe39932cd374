/** Runs the user's own Maven, so that their settings.xml, mirrors, proxies and credentials apply. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';
import { codeOf, TshellError } from '../errors/error.ts';

export const DEPENDENCY_PLUGIN = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1';

export interface MavenRun {
  /** Holds the pom.xml. */
  readonly cwd: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  /** Completes "…, but there is no mvn on the PATH". */
  readonly need: string;
  /** Called with the number of files downloaded so far. */
  readonly onDownload: (files: number) => void;
}

/** Gives the lines that Maven complained with, and whether it succeeded. */
export async function runMaven(
  args: readonly string[],
  { cwd, env, signal, need, onDownload }: MavenRun,
): Promise<{ ok: boolean; errors: string[]; warnings: string[] }> {
  const maven = spawn('mvn', ['--batch-mode', ...args], { cwd, env, signal, stdio: ['ignore', 'pipe', 'pipe'] });
  const errors: string[] = [];
  const warnings: string[] = [];
  const other: string[] = [];
  let files = 0;
  createInterface(maven.stderr).on('line', (line) => other.push(stripVTControlCharacters(line)));
  createInterface(maven.stdout).on('line', (raw) => {
    const [, level, text] = /^\[(\w+)\] *(.*)$/.exec(stripVTControlCharacters(raw)) ?? [];
    if (level === 'ERROR' || level === 'FATAL') errors.push(text);
    else if (level === 'WARNING') warnings.push(text);
    else if (text?.startsWith('Downloaded from')) onDownload(++files);
  });
  const [code] = await once(maven, 'close').catch((error: unknown) => {
    signal?.throwIfAborted();
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new TshellError('NO_MAVEN', `${need}, but there is no mvn on the PATH.`, {
      fault: 'usage',
      remedy: 'Install Maven (Debian and Ubuntu: apt install maven; macOS: brew install maven).',
    });
  });
  return { ok: code === 0, errors: [...errors, ...other].filter((line) => line.trim()), warnings };
}
