/** Installs tshell's shuffle service as a site would: compiled against the cluster's own jars, on the NodeManagers' classpath. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageRoot } from '../config/layout.ts';
import { messageOf } from '../errors/error.ts';
import type { Java } from './java.ts';
import type { Layout } from './layout.ts';

/** Gives what yarn-site.xml needs for it; nothing where it cannot be compiled, since the cluster works without it. */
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
  try {
    await promisify(execFile)(javac, [
      '-J-XX:TieredStopAtLevel=1',
      '-proc:none',
      '-cp',
      join(jars, '*'),
      '-d',
      conf,
      source,
    ]);
  } catch (error) {
    writeFileSync(join(conf, 'shuffle-service.log'), messageOf(error));
    return {};
  }
  return {
    'yarn.nodemanager.aux-services': 'tshell_shuffle',
    'yarn.nodemanager.aux-services.tshell_shuffle.class': 'tshell.yarn.ShuffleService',
    'tshell.shuffle.service.port': 0,
  };
}
