/** Installs tshell's shuffle service as a site would: compiled against the cluster's own jars, on the NodeManagers' classpath. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageRoot } from '../config/layout.ts';
import type { Java } from './java.ts';
import type { Layout } from './layout.ts';

/** Gives what yarn-site.xml needs for it; nothing where Java has no compiler. */
export async function installShuffleService(
  { home }: Java,
  { conf, jars }: Layout,
): Promise<Record<string, string | number>> {
  const javac = join(home, 'bin/javac');
  const source = ['dist', 'src/yarn/shuffle-service']
    .map((folder) => join(packageRoot(), folder, 'ShuffleService.java'))
    .find(existsSync);
  if (!source || !existsSync(javac)) return {};
  mkdirSync(conf, { recursive: true });
  await promisify(execFile)(javac, [
    '-J-XX:TieredStopAtLevel=1',
    '-proc:none',
    '-cp',
    join(jars, '*'),
    '-d',
    conf,
    source,
  ]);
  return {
    'yarn.nodemanager.aux-services': 'tshell_shuffle',
    'yarn.nodemanager.aux-services.tshell_shuffle.class': 'tshell.yarn.ShuffleService',
    'tshell.shuffle.service.port': 0,
  };
}
