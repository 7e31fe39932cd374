/** Where the minicluster keeps its jars and its files. */
import { join, resolve } from 'node:path';
import { cacheDir } from '../config/layout.ts';
import { TshellError } from '../errors/error.ts';
import { askedEdition, DEFAULT_EDITION, type Edition } from './edition.ts';

export interface Layout {
  readonly root: string;
  /** What a start would run. The cluster that is running may be another. */
  readonly edition: Edition;
  /** Hadoop's jars, which outlive any one cluster. */
  readonly jars: string;
  readonly conf: string;
  /** HDFS's own files, kept from one start to the next. One release cannot open another's. */
  readonly hdfs: string;
  /** The NodeManagers' working folders and the containers' logs, emptied at each start. */
  readonly nodes: string;
  readonly logs: string;
  readonly isSecure: boolean;
  /** For the secure one: its keys and tickets, made anew at each start, and Hadoop's native library. */
  readonly kerberos: string;
  readonly native: string;
}

/** The secure cluster is in a folder inside the plain one's, and the two can run side by side. */
export function miniclusterLayout(env = process.env, isSecure = false): Layout {
  const root = resolve(env.TSHELL_MINICLUSTER_DIR || join(cacheDir(env), 'minicluster'), isSecure ? 'secure' : '');
  const edition = { ...DEFAULT_EDITION, ...askedEdition(env) };
  return {
    root,
    edition,
    jars: resolve(cacheDir(env), `hadoop-${edition.hadoop}`),
    conf: join(root, 'conf'),
    hdfs: join(root, 'hdfs', edition.hadoop),
    nodes: join(root, 'nodes'),
    logs: join(root, 'logs'),
    isSecure,
    kerberos: join(root, 'kerberos'),
    native: resolve(cacheDir(env), 'hadoop-native'),
  };
}

/** Hadoop puts its folders' names into shell commands, lists and format strings as they are. */
export function checkLayout({ root }: Layout): void {
  const sign = /['"`$%,:\\]/.exec(root)?.[0];
  if (!sign) return;
  throw new TshellError('BAD_PATH', `Hadoop cannot run in ${root}, because of the ${sign} in that path.`, {
    fault: 'usage',
    remedy: 'Set TSHELL_MINICLUSTER_DIR to another folder.',
  });
}
