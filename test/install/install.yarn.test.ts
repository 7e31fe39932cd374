// Every way to install tshell, as a user who is not root, and then its use with the checkout and the tarball gone.
import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { confDir } from '../support/cluster.ts';
import { compileJars } from '../support/jars.ts';
import { yarnLaunch } from '../support/yarn-shell.ts';
import { createStranger } from './stranger.ts';

const root = join(import.meta.dirname, '../..');
const stranger = createStranger();
const inHome = (...path) => join(stranger.home, ...path);

const WAYS = ['git', 'tarball'].flatMap((source) =>
  ['folder', 'global'].map((place) => {
    const folder = inHome(`${source}-${place}`);
    const prefix = inHome(`${source}-prefix`);
    const modules = place === 'global' ? join(prefix, 'lib/node_modules') : join(folder, 'node_modules');
    const bin = place === 'global' ? join(prefix, 'bin/tshell') : join(modules, '.bin/tshell');
    const run = (command, env = {}) => stranger.run(folder, command, { npm_config_prefix: prefix, ...env });
    return { source, place, folder, bin, run, installed: join(modules, 'tshell') };
  }),
);

const TWICE = 'package demo; public class Twice { public static int of(int n) { return 2 * n; } }';
const CELL = "sc.range(5).map((n) => Java.type('demo.Twice').of(n)).sum()";
const PROGRAM = `import { createContext, type RDD } from 'tshell';

const sc = createContext();
const pairs: RDD<[string, number]> = sc.parallelize(['a', 'b', 'a']).map((word) => [word, 1] as [string, number]);
// @ts-expect-error The types are real ones, not any.
const wrong: string = pairs.count();
console.log(JSON.stringify(pairs.reduceByKey((a, b) => a + b).sortByKey().collect()));
sc.stop();
`;

function copyCheckout(to, leftOut) {
  cpSync(root, to, { recursive: true, filter: (path) => !leftOut.includes(relative(root, path)) });
  return to;
}

/** From a checkout that has its packages, as a maintainer's has. The installs from git begin with nothing. */
async function pack() {
  const cwd = copyCheckout(inHome('checkout'), ['.git', 'node_modules']);
  symlinkSync(realpathSync(join(root, 'node_modules')), join(cwd, 'node_modules'));
  const { stdout } = await promisify(execFile)('npm', ['pack', '--silent'], { cwd });
  return join(cwd, stdout.trim());
}

async function commit(repository) {
  const git = (...args) => stranger.run(repository, ['git', '-c', 'user.name=test', '-c', 'user.email=', ...args]);
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'tshell');
  return `git+file://${repository}`;
}

beforeAll(async () => {
  const repository = copyCheckout(inHome('repository'), ['.git', 'node_modules', 'dist']);
  const [tarball] = await Promise.all([pack(), compileJars(stranger.home, { twice: { sources: [TWICE] } })]);
  cpSync(confDir, inHome('conf'), { recursive: true });
  for (const { folder } of WAYS) mkdirSync(folder);
  stranger.own();
  const sources = { tarball, git: await commit(repository) };
  const install = async (where) => {
    for (const { source, run, folder } of WAYS.filter(({ place }) => place === where)) {
      await run(['npm', 'install', ...(where === 'global' ? ['--global'] : ['--prefix', folder]), sources[source]]);
    }
  };
  const outcomes = await Promise.allSettled([install('folder'), install('global')]);
  expect(outcomes.flatMap(({ reason }) => reason?.message ?? [])).toEqual([]);
  for (const gone of ['checkout', 'repository', '.npm']) rmSync(inHome(gone), { recursive: true, force: true });
}, 1_800_000);

afterAll(() => rmSync(stranger.home, { recursive: true }));

test.each(WAYS)('from $source, $place: the package holds only what runs, and its licences', ({ installed }) => {
  expect(realpathSync(installed)).toBe(installed);
  const own = readdirSync(installed).filter((name) => name !== 'node_modules');
  expect(own.sort()).toEqual(['LICENSE', 'README.md', 'bin', 'dist', 'package.json']);
  const built = readdirSync(join(installed, 'dist'), { recursive: true, withFileTypes: true });
  const others = built.filter((entry) => entry.isFile() && !/\.(c?js|d\.ts|json)$/.test(entry.name));
  expect(others.map(({ name }) => name).sort()).toEqual(['NOTICES.txt', 'ShuffleService.java']);
  const notices = readFileSync(join(installed, 'dist/NOTICES.txt'), 'utf8');
  expect(notices).toMatch(/^## commander [\d.]+ \(MIT\)\n[^#]*Permission is hereby granted/m);
  expect(notices).not.toContain('## vitest');
  expect(JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'))).toMatchObject({
    license: 'Apache-2.0',
    engines: { node: expect.any(String) },
  });
});

test.concurrent.each(WAYS)('from $source, $place: the shell calls a jar and SQL, locally', async ({ bin, run }) => {
  const cells = ['-e', CELL, '-e', 'console.log(JSON.stringify(sql`select 6 * 7 as n`))'];
  expect(await run([bin, '--master', 'local[1]', '--jars', inHome('twice.jar'), ...cells])).toBe('20\n[{"n":42}]\n');
});

test.each(WAYS)('from $source, $place: the shell calls a jar on YARN', async ({ bin, run }) => {
  const launch = yarnLaunch(['--num-executors', '1', '--jars', inHome('twice.jar'), '-e', CELL]);
  expect(await run([bin, ...launch.args], { HADOOP_CONF_DIR: inHome('conf') })).toBe('20\n');
  await launch.expectNoLeaks();
  expect(await launch.submitted()).toMatchObject([{ user: stranger.name, finalStatus: 'SUCCEEDED' }]);
});

test.concurrent.each(WAYS)('from $source, $place: a program type-checks and runs', async (way) => {
  const { bin, run, folder, place, installed } = way;
  writeFileSync(join(folder, 'count.mts'), PROGRAM);
  const counts = '[["a",2],["b",1]]\n';
  expect(await run([bin, 'submit', '--master', 'local[1]', 'count.mts'])).toBe(counts);
  // Node and tsc do not look among global packages.
  if (place === 'global') await run(['npm', 'link', 'tshell']);
  const tsc = join(place === 'global' ? installed : folder, 'node_modules/typescript/bin/tsc');
  // Checking the declarations themselves takes seconds, and they are the same each time.
  const lenient = way === WAYS[0] ? [] : ['--skipLibCheck'];
  await run([
    tsc,
    ...lenient,
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--lib',
    'es2022',
    'count.mts',
  ]);
  expect(await run([process.execPath, 'count.mjs'])).toBe(counts);
});
