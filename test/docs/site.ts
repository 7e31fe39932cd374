// What the manual's examples take for granted: a folder of files, data in HDFS, an npm registry, and `tshell` on the PATH.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { cacheDir } from '../../src/config/layout.ts';
import { binary } from '../support/cli.ts';
import { jarsDir } from '../support/cluster.ts';
import { writeFiles } from '../support/files.ts';
import { zipOf } from '../support/zip.ts';
import { fileNameOf, pages, root } from './blocks.ts';

const BOOK = 'the owl and the pussycat went to sea\nin a beautiful pea green boat\nthe owl looked up to the stars\n';
const SALES = 'city,qty,amount\nOslo,12,120.5\nLima,3,30\nOslo,20,200\n';
const events = { country: ['NO', 'PE', 'NO'], day: ['mon', 'mon', 'tue'], amount: [1.5, 2, 3] };
const EVENTS = Buffer.from(
  parquetWriteBuffer({ columnData: Object.entries(events).map(([name, data]) => ({ name, data })) }),
);

/** By their path after `hdfs:///`. */
export const HDFS_FILES = {
  'books/owl.txt': BOOK,
  'in/owl.txt': BOOK,
  'data/sales.csv': SALES,
  'data/sales/2024.csv': SALES,
  'data/events.parquet': EVENTS,
  'events/part-0.parquet': EVENTS,
  'models/v7.zip': zipOf({ 'weights.bin': 'weights' }),
  'logs/tshell/.keep': '',
};

/**
 * A command that would open a prompt gets one cell, which needs every executor. One that serves until it is stopped is
 * asked for a page and stopped. Failures are noted, since `eval "$(…)"` hides them.
 */
const TSHELL = `#!/bin/bash
if [ "$1" = history ]; then
  exec 3< <(exec "${process.execPath}" "${binary}" "$@" 2>&1)
  server=$!
  read -r line <&3 && echo "$line" && curl -fsS --noproxy '*' "\${line##* }" | grep -q Applications
  status=$?
  kill $server
elif [ /dev/stdin -ef /dev/null ]; then
  "${process.execPath}" "${binary}" "$@" <<< 'sc.range(4).count() + sc.waitForExecutors().length'
  status=$?
else
  "${process.execPath}" "${binary}" "$@"
  status=$?
fi
[ $status = 0 ] || echo "tshell $* exited with $status" >> "$HOME/failures"
exit $status
`;

const programs = pages.flatMap(({ blocks }) =>
  blocks.filter(({ kind, code }) => kind === 'program' && fileNameOf(code)),
);

const LOCAL_FILES = {
  ...Object.fromEntries(programs.map(({ code }) => [fileNameOf(code), code])),
  'setup.ts': 'const limit = 10\n',
  'cells.ts': 'const numbers = sc.range(10)\nnumbers.sum()\n',
  'parse.ts': "export const parse = (line: string) => ({ user: line.split(' ')[0] })\n",
  'log.txt': 'ann logged in\nbob logged out\n',
  'names.txt': 'Zoë\nJosé\n',
  'sales.csv': SALES,
  'Downloads/sales.csv': SALES,
  'data/stop-words-en.txt': 'the\na\n',
  'path/tshell': TSHELL,
};

/** Fills `folder`, which is the reader's home and working folder, and gives their environment. */
export function furnish(folder, tag) {
  writeFiles(folder, { ...LOCAL_FILES, 'tshell-defaults.conf': `tshell.yarn.tags ${tag}\ntshell.history.ui.port 0\n` });
  chmodSync(join(folder, 'path/tshell'), 0o755);
  for (const name of ['examples', 'dist', 'README.md']) symlinkSync(join(root, name), join(folder, name));
  const lang = readdirSync(jarsDir).find((name) => name.startsWith('commons-lang3-'));
  writeFiles(folder, { 'lib/commons-lang3.jar': readFileSync(join(jarsDir, lang)) });
  return {
    HOME: folder,
    PATH: `${folder}/path:${process.env.PATH}`,
    TSHELL_CONF_DIR: folder,
    TSHELL_STATE_DIR: folder,
    TSHELL_CACHE_DIR: cacheDir(),
  };
}

/** An npm registry on loopback that has the packages of this checkout. Gives the variables that send npm there. */
export async function serveRegistry(onFinished) {
  const server = createServer(({ url }, response) => {
    const [, name, isTarball] = /^\/([\w-]+)(\.tgz)?$/.exec(url) ?? [];
    const folder = join(root, 'node_modules', String(name));
    try {
      const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      const versions = { [manifest.version]: { ...manifest, dist: { tarball: `${address}/${name}.tgz` } } };
      const packed = () => gzipSync(execFileSync('tar', ['-cC', join(folder, '..'), name], { maxBuffer: 2 ** 26 }));
      response.end(isTarball ? packed() : JSON.stringify({ name, versions }));
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `http://127.0.0.1:${server.address().port}`;
  onFinished(() => void server.close());
  return { npm_config_registry: address, NPM_CONFIG_REGISTRY: address, npm_config_noproxy: '127.0.0.1' };
}
