/** `tshell minicluster`. Only what a script would read goes to stdout. */
import { exitCodes, interrupted } from '../errors/error.ts';
import { kerberosEnv } from '../minicluster/kerberos.ts';
import { miniclusterLayout } from '../minicluster/layout.ts';
import { miniclusterStatus, startMinicluster, stopMinicluster } from '../minicluster/minicluster.ts';
import { ENDING_SIGNALS } from './signals.ts';

interface Choice {
  readonly secure?: boolean;
}

const onProgress = (text: string): void => void process.stderr.write(`minicluster: ${text}\n`);

/** Gives the variables that point Hadoop's clients at it. A start that is interrupted leaves no daemon behind. */
export async function ensureRunning({ secure }: Choice = {}): Promise<Record<string, string>> {
  const controller = new AbortController();
  const abort = (): void => controller.abort(interrupted());
  for (const name of ENDING_SIGNALS) process.on(name, abort);
  try {
    const { confDir } = await startMinicluster({ onProgress, secure, signal: controller.signal });
    return {
      HADOOP_CONF_DIR: confDir,
      YARN_CONF_DIR: confDir,
      ...(secure && kerberosEnv(miniclusterLayout(process.env, true))),
    };
  } catch (error) {
    throw controller.signal.reason ?? error;
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, abort);
  }
}

function shellQuoted(text: string): string {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export async function start(choice: Choice): Promise<number> {
  const variables = await ensureRunning(choice);
  onProgress('running; tshell minicluster stop ends it');
  for (const [name, value] of Object.entries(variables)) process.stdout.write(`export ${name}=${shellQuoted(value)}\n`);
  return 0;
}

export async function stop({ secure }: Choice): Promise<number> {
  const wasSecureRunning = await stopMinicluster({ onProgress, secure: true });
  const wasPlainRunning = !secure && (await stopMinicluster({ onProgress }));
  onProgress(wasSecureRunning || wasPlainRunning ? 'stopped' : 'not running');
  return 0;
}

/** Of the plain cluster, unless only the secure one is there. */
export function status({ secure }: Choice): number {
  const found = miniclusterStatus({ secure: secure || miniclusterStatus().state === 'stopped' });
  const rows =
    found.state === 'stopped'
      ? []
      : [
          ['Hadoop', found.edition.hadoop],
          ['scheduler', found.edition.scheduler],
          ['HDFS', found.defaultFs],
          ['NameNode page', found.nameNodeUrl],
          ['YARN page', found.resourceManagerUrl],
          ['configuration', found.confDir],
          ['logs', found.logDir],
          ...found.daemons.map(({ name, pid, alive }) => [name, alive ? `process ${pid}` : 'ended']),
        ];
  process.stdout.write([found.state, ...rows.map(([name, value]) => `  ${name.padEnd(17)}${value}`), ''].join('\n'));
  return found.state === 'running' ? 0 : exitCodes.cluster;
}
