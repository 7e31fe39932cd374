import { clusterPath } from '../../config/cluster-path.ts';
import { type Settings, setting } from '../../config/settings.ts';
import type { Environment } from '../../plan/hosts.ts';

/** The driver or an executor, as far as its JVM is concerned. */
export interface Side {
  /** `driver`, or the executor's id. */
  readonly id: string;
  readonly settings: Settings;
  readonly hadoopConf: Readonly<Record<string, string>> | undefined;
  readonly isContainer: boolean;
  /** What relative paths in settings are resolved against. */
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
}

export function sideOf({ settings, hadoop, cwd }: Environment, id: string, env = process.env): Side {
  const isContainer = Boolean(env.CONTAINER_ID && env.NM_HOST);
  return { id, settings, hadoopConf: hadoop?.conf, isContainer, cwd: isContainer ? process.cwd() : cwd, env };
}

export const roleOf = ({ id }: Side): 'driver' | 'executor' => (id === 'driver' ? 'driver' : 'executor');

/** A setting that lists paths, as they are on this side's machine. */
export function extraPath(side: Side, name: 'extraClassPath' | 'extraLibraryPath'): string {
  const text = setting(side.settings, `${roleOf(side)}.${name}`) ?? '';
  return side.isContainer ? clusterPath(side.settings, text, (variable) => side.env[variable] ?? '') : text;
}
