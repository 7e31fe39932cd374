// Installs and builds, each only when its inputs have changed, so that `npm start`, `npm test`, `npm pack` and an
// install from git work on a fresh clone and cost nothing afterwards. `--force` builds regardless. Progress goes to
// stderr: stdout is the shell's.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { undoGlobalLink } from './global-git-install.mjs';

const root = join(import.meta.dirname, '..');

function digest(inputs) {
  const hash = createHash('sha256');
  const visit = (path) => {
    const file = join(root, path);
    if (statSync(file).isDirectory()) for (const name of readdirSync(file).sort()) visit(join(path, name));
    else hash.update(path).update(readFileSync(file));
  };
  for (const input of inputs) visit(input);
  return hash.digest('hex');
}

/** The npm that runs this hands its own flags down. These would make `npm ci` refuse, or do nothing. */
const NOT_INHERITED = /^npm_config_(global|location|dry_run|allow_scripts|install_links|json)$/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name)));

function step({ label, inputs, stamp, command: [program, ...args], force = false }) {
  const file = join(root, stamp);
  const wanted = digest(inputs);
  if (!force && existsSync(file) && readFileSync(file, 'utf8') === wanted) return;
  console.error(`tshell: ${label}`);
  try {
    execFileSync(program, args, { cwd: root, env, stdio: ['ignore', 2, 2] });
  } catch {
    console.error(`tshell: ${label} failed; the reason is above.`);
    process.exit(1);
  }
  writeFileSync(file, wanted);
}

// `npm install`, `npm ci` and `npm pack` run this as `prepare`, and then the packages that are there are kept.
const hasPackages = process.env.npm_lifecycle_event === 'prepare' && existsSync(join(root, 'node_modules/esbuild'));

if (!hasPackages) {
  step({
    label: 'installing packages',
    inputs: ['package-lock.json'],
    stamp: 'node_modules/.tshell-installed',
    command: ['npm', 'ci', '--include=dev', '--include=optional', '--ignore-scripts'],
  });
}
step({
  label: 'building',
  inputs: ['package-lock.json', 'tsconfig.json', 'scripts', 'src'],
  stamp: 'dist/.built',
  command: [process.execPath, 'scripts/build.mjs'],
  force: process.argv.includes('--force'),
});
undoGlobalLink(root, process.env);
