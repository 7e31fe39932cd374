// Runs the core tests on each Hadoop release, scheduler and Node that tshell supports. See docs/install.md.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { Command, Option } from 'commander';

const root = join(import.meta.dirname, '..');

const AXES = { hadoop: ['3.3.6', '3.4.2', '3.5.0'], scheduler: ['capacity', 'fair'], node: ['20', '22', '24'] };

/** Few rows that have every value between them. The first is what `npm test` runs. */
const ROWS = [
  { hadoop: '3.4.2', scheduler: 'capacity', node: '20' },
  { hadoop: '3.3.6', scheduler: 'fair', node: '22' },
  { hadoop: '3.5.0', scheduler: 'capacity', node: '24' },
];

const CORE = {
  cluster: [
    'test/minicluster/minicluster.yarn.test.ts',
    'test/hadoop/schema.yarn.test.ts',
    'test/yarn/main-job.yarn.test.ts',
    'test/yarn/queues.yarn.test.ts',
    'test/yarn/commands.yarn.test.ts',
    'test/formats/formats.yarn.test.ts',
    'test/jvm/settings.yarn.test.ts',
    'test/cli/sessions.yarn.test.ts',
  ],
  // What leans on V8 and on Node's internals: the inspector, threads, heap limits, loaders and the terminal.
  node: [
    'test/closure/',
    'test/codec/rows.test.ts',
    'test/cli/cli.local.test.ts',
    'test/cli/submit.local.test.ts',
    'test/rdd/engine.local.test.ts',
    'test/rdd/program.local.test.ts',
    'test/executor/spill/small-heap.local.test.ts',
    'test/shell/session.local.test.ts',
    'test/ui/cells.local.test.ts',
  ],
};

function run(program, args, options) {
  return spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options }).status === 0;
}

/** This Node if it is of that release, or else the one in npm's `node` package, which is fetched once. */
function nodeBinary(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const { TSHELL_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  const folder = join(TSHELL_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tshell'), `node-${major}`);
  if (!existsSync(folder)) {
    const cwd = `${folder}.partial`;
    mkdirSync(cwd, { recursive: true });
    // The package's install script fetches the binary.
    writeFileSync(join(cwd, 'package.json'), JSON.stringify({ allowScripts: { node: true } }));
    if (!run('npm', ['install', '--prefix', cwd, `node@${major}`])) throw new Error(`Could not fetch Node ${major}`);
    renameSync(cwd, folder);
  }
  return join(folder, 'node_modules/node/bin/node');
}

/** Containers run the Node that the client runs, so the choice reaches the AM and the executors too. */
function runRow({ hadoop, scheduler, node }, parts, files) {
  const binary = nodeBinary(node);
  const cluster = mkdtempSync(join(tmpdir(), 'tshell-matrix-'));
  const env = {
    ...process.env,
    PATH: [dirname(binary), process.env.PATH].join(delimiter),
    TSHELL_MINICLUSTER_DIR: cluster,
    TSHELL_MINICLUSTER_HADOOP: hadoop,
    TSHELL_MINICLUSTER_SCHEDULER: scheduler,
  };
  const { stdout: version } = spawnSync(binary, ['--version'], { encoding: 'utf8' });
  const name = `Hadoop ${hadoop}, ${scheduler} scheduler, Node ${version.trim()}`;
  console.log(`\n== ${name}`);
  const vitest = (...args) => run(binary, ['node_modules/vitest/vitest.mjs', 'run', ...args], { env });
  const projects = { cluster: ['--project=yarn'], node: ['--project=quick', '--project=local'] };
  const results = files.length ? [vitest(...files)] : parts.map((part) => vitest(...projects[part], ...CORE[part]));
  // A run that was interrupted has not stopped its cluster.
  run(binary, ['bin/tshell.js', 'minicluster', 'stop'], { env, stdio: 'ignore' });
  const hasPassed = results.every(Boolean);
  if (hasPassed) rmSync(cluster, { recursive: true });
  return { hasPassed, line: hasPassed ? `passed  ${name}` : `FAILED  ${name}; the cluster's logs are in ${cluster}` };
}

const command = new Command('npm run test:matrix --').argument('[files...]', 'tests to run in place of the core ones');
for (const [axis, values] of Object.entries(AXES)) {
  command.addOption(new Option(`--${axis} <value>`, 'run one row, with this').choices(values));
}
command.addOption(new Option('--only <part>', 'one part of the core tests').choices(Object.keys(CORE))).parse();
const { only, ...asked } = command.opts();

// Ctrl-C reaches the tests too. This process stays to stop the cluster, and hears the signal between rows.
process.on('SIGINT', () => process.exit(130));
const outcomes = [];
for (const row of Object.keys(asked).length ? [{ ...ROWS[0], ...asked }] : ROWS) {
  outcomes.push(runRow(row, only ? [only] : Object.keys(CORE), command.args));
  await new Promise((resolve) => setTimeout(resolve));
}
console.log(`\n${outcomes.map(({ line }) => line).join('\n')}`);
process.exitCode = outcomes.every(({ hasPassed }) => hasPassed) ? 0 : 1;
