/** The client's Hadoop configuration folder, copied to every container for the tools and jars that tasks may run. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Bytes as Latin-1 text, by file name. */
export type ConfFiles = Readonly<Record<string, string>>;

/** In the container's working folder. */
export const CONF_FOLDER = '__hadoop_conf__';

/** The ResourceManager stores the whole submission, on many sites in a ZooKeeper node of at most 1 MB. */
const MAX_BYTES = 512 * 1024;
const KEY_MATERIAL = /\.(keytab|jks|jceks|p12|pem|key)$/i;

/** The readable files at the top of the folder, the site's XML first. `leftOut` are those that did not fit. */
export function readConfFiles(dir: string): { files: ConfFiles; leftOut: string[] } {
  const isXml = (name: string): number => Number(name.endsWith('.xml'));
  const names = readdirSync(dir).filter((name) => !KEY_MATERIAL.test(name));
  const files: [string, string][] = [];
  const leftOut: string[] = [];
  let room = MAX_BYTES;
  for (const name of names.sort((a, b) => isXml(b) - isXml(a))) {
    try {
      const stats = statSync(join(dir, name));
      if (!stats.isFile()) continue;
      if (stats.size > room) {
        leftOut.push(name);
        continue;
      }
      files.push([name, readFileSync(join(dir, name), 'latin1')]);
      room -= stats.size;
    } catch {
      // A site's folder holds files that only its daemons may read.
    }
  }
  return { files: Object.fromEntries(files), leftOut };
}

export function writeConfFiles(files: ConfFiles): void {
  mkdirSync(CONF_FOLDER, { recursive: true, mode: 0o700 });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(CONF_FOLDER, name), content, 'latin1');
}
