// What the runs need and can keep from one to the next: seeded input files, Spark, and its jars in HDFS.
import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, renameSync, statSync, utimesSync, writeSync } from 'node:fs';
import { join, posix } from 'node:path';
import hadoop from './minicluster.mjs';

export const SPARK_VERSION = '4.3.0';
export const scratch = join(hadoop.cacheDir(), 'bench');
const HDFS_ROOT = '/tmp/tshell-bench';

const WORDS = Array.from({ length: 200_000 }, (_, i) => (i * 7919 + 1300).toString(36));

/** Both files have 4M lines. Words follow Zipf's law. */
const files = {
  'text.txt': {
    line: (random) => Array.from({ length: 12 }, () => WORDS[Math.floor(WORDS.length ** random()) - 1]).join(' '),
  },
  'sales.csv': {
    header: 'id,city,item,qty,price\n',
    line: (random, id) => {
      const below = (limit) => Math.floor(random() * limit);
      return [id, `city${below(500)}`, WORDS[below(5000)], below(20) + 1, (random() * 100).toFixed(2)].join();
    },
  },
};

function generate(path, { header = '', line }, lines) {
  let state = 12345;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const fd = openSync(`${path}.part`, 'w');
  writeSync(fd, header);
  for (let start = 0; start < lines; start += 10_000) {
    const block = Array.from({ length: Math.min(10_000, lines - start) }, (_, i) => line(random, start + i));
    writeSync(fd, `${block.join('\n')}\n`);
  }
  closeSync(fd);
  renameSync(`${path}.part`, path);
}

async function stage(local, path) {
  if ((await hadoop.statHdfs(path))?.length === statSync(local).size) return;
  await hadoop.webHdfs('PUT', posix.dirname(path), { op: 'MKDIRS' });
  await hadoop.fsShell('-put', '-f', local, path);
}

export function dataFolder({ scale, onYarn }) {
  return onYarn ? `hdfs://${HDFS_ROOT}/data-${scale}` : join(scratch, `data-${scale}`);
}

export async function prepareData(names, { scale, onYarn }) {
  const folder = dataFolder({ scale, onYarn: false });
  mkdirSync(folder, { recursive: true });
  for (const name of names) {
    const path = join(folder, name);
    if (!existsSync(path)) generate(path, files[name], Math.round(4e6 * scale));
    if (onYarn) await stage(path, `${HDFS_ROOT}/data-${scale}/${name}`);
  }
}

export async function touchData(names, { scale, onYarn }) {
  const now = new Date();
  for (const name of names) {
    if (onYarn) {
      const query = { op: 'SETTIMES', modificationtime: now.getTime() };
      const response = await hadoop.webHdfs('PUT', `${HDFS_ROOT}/data-${scale}/${name}`, query);
      if (!response.ok) throw new Error(`Cannot touch ${name}: ${await response.text()}`);
    } else {
      utimesSync(join(dataFolder({ scale, onYarn }), name), now, now);
    }
  }
}

/** PyPI's pyspark holds spark-shell and the YARN jars. They are staged once, as an administrator would. */
export async function prepareSpark() {
  const folder = join(scratch, `spark-${SPARK_VERSION}`);
  const home = join(folder, 'pyspark');
  const archive = join(folder, 'jars.zip');
  const run = (command, ...args) => execFileSync(command, args, { stdio: ['ignore', 2, 2] });
  if (!existsSync(home)) run('python3', '-m', 'pip', 'install', '--no-deps', '-t', folder, `pyspark==${SPARK_VERSION}`);
  if (!existsSync(archive)) {
    run('jar', 'cf0M', `${archive}.part`, '-C', join(home, 'jars'), '.');
    renameSync(`${archive}.part`, archive);
  }
  const staged = `${HDFS_ROOT}/spark-${SPARK_VERSION}.zip`;
  await stage(archive, staged);
  return { home, archive: `hdfs://${staged}` };
}
