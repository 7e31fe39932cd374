/** From flags to the environment that an application starts with. */
import { loadSettings } from '../config/defaults.ts';
import { describeSettings } from '../config/describe.ts';
import { resolveSettings, type Settings, setting } from '../config/settings.ts';
import { escapeLine } from '../display/escape.ts';
import { TshellError } from '../errors/error.ts';
import type { Environment } from '../plan/hosts.ts';
import { createEnvironment } from '../storage/environment.ts';
import { isClusterMode } from '../yarn/hosted/plan.ts';
import { type Flags, layersOf } from './flags.ts';

const badFlag = (message: string, remedy: string): TshellError =>
  new TshellError('BAD_FLAG', message, { fault: 'usage', remedy });

function withTotalCores(settings: Settings, text: string): Settings {
  const source = '--total-executor-cores';
  const each = setting(settings, 'executor.cores');
  if (!/^\d+$/.test(text) || Number(text) < each) {
    throw badFlag(`${source} cannot be "${text}".`, `Give a whole number of ${each} or more.`);
  }
  const isNamed = settings['executor.instances']?.source === '--num-executors';
  const count = Math.min(Math.floor(Number(text) / each), isNamed ? setting(settings, 'executor.instances') : Infinity);
  const values = { 'executor.instances': String(count), 'executor.cores': String(each) };
  return resolveSettings([{ source, values }], settings).settings;
}

export function settingsOf(flags: Flags, env = process.env): { settings: Settings; warnings: string[] } {
  const { settings, warnings } = loadSettings(layersOf(flags), { propertiesFile: flags.propertiesFile, env });
  const master = setting(settings, 'master');
  if (isClusterMode(settings) && master.kind !== 'yarn') {
    throw badFlag(`Cluster mode cannot be used with the master ${master.text}.`, 'Add --master yarn.');
  }
  if (isClusterMode(settings) && setting(settings, 'sandbox')) {
    throw badFlag('--sandbox cannot be used in cluster mode.', 'Use --deploy-mode client.');
  }
  // spark-submit takes both in client mode, so command lines that have them must still run.
  for (const [flag, isGiven] of Object.entries({
    '--supervise': flags.supervise,
    [flags.driverCores ? '--driver-cores' : 'driver.cores']: settings['driver.cores'],
  })) {
    if (isGiven && !isClusterMode(settings)) warnings.push(`${flag} has no effect without --deploy-mode cluster.`);
  }
  if (flags.minicluster && master.kind !== 'yarn') {
    throw badFlag(`--minicluster cannot be used with the master ${master.text}.`, 'Leave out one of the two.');
  }
  if (flags.queue !== undefined && master.kind !== 'yarn')
    warnings.push('--queue has no effect without --master yarn.');
  const total = flags.totalExecutorCores;
  return { settings: total === undefined ? settings : withTotalCores(settings, total), warnings };
}

export async function configure(flags: Flags): Promise<{ environment: Environment; warnings: string[] }> {
  const { settings, warnings } = settingsOf(flags);
  if (flags.verbose) {
    for (const { name, value, source } of describeSettings(settings)) {
      if (value !== undefined) process.stderr.write(`${escapeLine(`${name}=${value}  (${source})`)}\n`);
    }
  }
  if (flags.minicluster) Object.assign(process.env, await (await import('./minicluster.ts')).ensureRunning());
  return { environment: createEnvironment(settings), warnings };
}
