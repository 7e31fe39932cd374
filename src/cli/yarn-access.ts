/** What the YARN subcommands share. */
import { setting } from '../config/settings.ts';
import { escapeText } from '../display/escape.ts';
import { screen } from '../display/screen.ts';
import { tabulate } from '../display/tabulate.ts';
import { TshellError } from '../errors/error.ts';
import type { ApplicationId } from '../hadoop/proto/yarn-records.ts';
import { parseApplicationId } from '../hadoop/yarn/ids.ts';
import type { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import type { Environment } from '../plan/hosts.ts';
import { type Hadoop, hadoopOf, openResourceManager, withConfHint } from '../yarn/cluster.ts';
import { configure } from './configure.ts';
import type { Flags } from './flags.ts';

export interface Access {
  readonly environment: Environment;
  readonly hadoop: Hadoop;
  readonly rm: ResourceManager;
}

export const say = (text: string): void => void process.stdout.write(`${escapeText(text)}\n`);
export const note = (text: string): void => void process.stderr.write(`tshell: ${escapeText(text)}\n`);
export const warn = (text: string): void => void process.stderr.write(`warning: ${escapeText(text)}\n`);
export const showRows = (rows: readonly object[]): void => screen.show(tabulate(rows));

export function applicationIdOf(text: string): ApplicationId {
  const id = parseApplicationId(text.trim());
  if (id) return id;
  throw new TshellError('BAD_APPLICATION_ID', `"${text}" is not an application's id.`, {
    fault: 'usage',
    remedy: 'An id looks like application_1700000000000_0001; in a shell, sc.applicationId gives it.',
  });
}

export async function yarnEnvironment(flags: Flags): Promise<Environment> {
  const { environment, warnings } = await configure({ master: 'yarn', ...flags });
  if (setting(environment.settings, 'master').kind !== 'yarn') {
    throw new TshellError('BAD_FLAG', 'This command is about YARN.', { fault: 'usage', remedy: 'Leave out --master.' });
  }
  warnings.forEach(warn);
  return environment;
}

type Work = (access: Access) => Promise<unknown>;

export const withYarn = async (flags: Flags, work: Work): Promise<number> => onYarn(await yarnEnvironment(flags), work);

/** The exit code is the number that `work` gives, or else 0; a failure is thrown. */
export async function onYarn(environment: Environment, work: Work): Promise<number> {
  const hadoop = hadoopOf(environment);
  const rm = openResourceManager(hadoop);
  try {
    const result = await work({ environment, hadoop, rm });
    return typeof result === 'number' ? result : 0;
  } catch (error) {
    throw withConfHint(error, hadoop);
  } finally {
    rm.close();
  }
}
