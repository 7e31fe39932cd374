/** Runs a Java program in a JVM of its own, so that System.exit, stdin and its threads mean what they do under `java`. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { delimiter } from 'node:path';
import { installedDependencies } from '../deps/client.ts';
import type { UserThread } from '../plan/hosts.ts';
import { effectiveClasspath } from './classpath/entries.ts';
import { findJavaCommand, jvmEnvironment, programOptions } from './host/runtime.ts';
import { isSecure, sideOf } from './host/side.ts';
import { jvmService } from './protocol.ts';

/** Gives the exit code. */
export async function runMainClass(thread: UserThread, name: string, args: readonly string[]): Promise<number> {
  const side = sideOf(thread.environment, thread.executorId);
  const paths = effectiveClasspath(installedDependencies(thread), side).map(({ path }) => path);
  const launcher = isSecure(side) ? await thread.link.call(jvmService, 'launcher', undefined) : undefined;
  const main = launcher
    ? [[...paths, launcher.helper].join(delimiter), 'tshell.jvm.Program', name]
    : [paths.join(delimiter), name];
  const java = spawn(findJavaCommand(side), [...programOptions(side), '-cp', ...main, ...args], {
    cwd: side.cwd,
    env: jvmEnvironment({ ...side, tokenFile: launcher?.tokenFile }),
    stdio: ['inherit', 'pipe', 'pipe'],
  });
  await once(java, 'spawn');
  // Its input ends when this process does, however that happens, and then it takes the JVM along.
  const guard = spawn('/bin/sh', ['-c', `read _; kill ${java.pid}`], { stdio: ['pipe', 'ignore', 'ignore'] });
  java.on('exit', () => guard.kill('SIGKILL'));
  java.stdout.pipe(process.stdout, { end: false });
  java.stderr.pipe(process.stderr, { end: false });
  const [code, signal] = (await once(java, 'close')) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}
