// Compiles src/jvm/helper for Java 8 into dist/jvm-helper.json. Without a JDK it says so, and the rest of tshell works.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const folder = join(root, 'src/jvm/helper');
const sources = readdirSync(folder)
  .sort()
  .map((name) => join(folder, name));
const cache = join(root, 'node_modules/.cache/tshell');
const digest = [import.meta.filename, ...sources].reduce(
  (hash, file) => hash.update(readFileSync(file)),
  createHash('sha256'),
);
const compiled = join(cache, `jvm-helper-${digest.digest('hex').slice(0, 16)}.json`);

function findCompiler() {
  for (const javac of [process.env.JAVA_HOME && join(process.env.JAVA_HOME, 'bin/javac'), 'javac'].filter(Boolean)) {
    const { status, stdout, stderr } = spawnSync(javac, ['-version'], { encoding: 'utf8' });
    // Java 8's compiler has no --release, and needs none.
    if (status === 0) return { javac, target: /javac 1\.8/.test(stdout + stderr) ? [] : ['--release', '8'] };
  }
  return undefined;
}

function compile({ javac, target }) {
  mkdirSync(cache, { recursive: true });
  const work = mkdtempSync(join(cache, 'javac-'));
  try {
    const options = [...target, '-Xlint:-options', '-encoding', 'UTF-8', '-J-XX:TieredStopAtLevel=1', '-d', work];
    execFileSync(javac, [...options, ...sources], { stdio: ['ignore', 2, 2] });
    const names = readdirSync(work, { recursive: true }).filter((name) => name.endsWith('.class'));
    const classes = Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(work, name), 'base64')]));
    writeFileSync(join(work, 'helper.json'), JSON.stringify({ version: 1, classes }));
    renameSync(join(work, 'helper.json'), compiled);
  } finally {
    rmSync(work, { recursive: true });
  }
}

const compiler = existsSync(compiled) ? undefined : findCompiler();
if (compiler) compile(compiler);
mkdirSync(join(root, 'dist'), { recursive: true });
// Sites compile this one themselves, against their own Hadoop.
copyFileSync(join(root, 'src/yarn/shuffle-service/ShuffleService.java'), join(root, 'dist/ShuffleService.java'));
if (existsSync(compiled)) copyFileSync(compiled, join(root, 'dist/jvm-helper.json'));
else console.error('tshell: there is no javac, so Java.type will not work until you install a JDK and build again.');
