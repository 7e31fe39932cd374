import { clusterPath } from '../../config/cluster-path.ts';
import { type Settings, setting } from '../../config/settings.ts';
import { usesKerberos } from '../../hadoop/webhdfs/login.ts';
import type { Environment } from '../../plan/hosts.ts';

/** The driver or an executor, as far as its JVM is concerned. */
export interface Side {
  /** `driver`, or the executor's id. */
  readonly id: string;
  readonly settings: Settings;
  readonly hadoop: Environment['hadoop'];
  readonly isContainer: boolean;
  /** What relative paths in settings are resolved against. */
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** Where a driver outside a container keeps the application's delegation tokens. */
  readonly tokenFile?: string;
}

export function sideOf({ settings, hadoop, cwd }: Environment, id: string, env = process.env): Side {
  const isContainer = Boolean(env.CONTAINER_ID && env.NM_HOST);
  return { id, settings, hadoop, isContainer, cwd: isContainer ? process.cwd() : cwd, env };
}

export const isSecure = ({ hadoop }: Side): boolean => Boolean(hadoop && usesKerberos(hadoop.conf));

export const roleOf = ({ id }: Side): 'driver' | 'executor' => (id === 'driver' ? 'driver' : 'executor');

/** A setting that lists paths, as they are on this side's machine. */
export function extraPath(side: Side, name: 'extraClassPath' | 'extraLibraryPath'): string {
  const text = setting(side.settings, `${roleOf(side)}.${name}`) ?? '';
  return side.isContainer ? clusterPath(side.settings, text, (variable) => side.env[variable] ?? '') : text;
}
