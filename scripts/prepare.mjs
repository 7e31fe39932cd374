// Installs and builds, each only when its inputs have changed, so that `npm start` and `npm test` work on a fresh
// clone and cost nothing afterwards. `--force` builds regardless. Progress goes to stderr: stdout is the shell's.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

function digest(inputs) {
  const hash = createHash('sha256');
  const visit = (path) => {
    if (statSync(path).isDirectory()) for (const name of readdirSync(path).sort()) visit(join(path, name));
    else hash.update(path).update(readFileSync(path));
  };
  for (const input of inputs) visit(join(root, input));
  return hash.digest('hex');
}

function step({ label, inputs, stamp, command: [program, ...args], force = false }) {
  const file = join(root, stamp);
  const wanted = digest(inputs);
  if (!force && existsSync(file) && readFileSync(file, 'utf8') === wanted) return;
  console.error(`tshell: ${label}`);
  try {
    execFileSync(program, args, { cwd: root, stdio: ['ignore', 2, 2] });
  } catch {
    console.error(`tshell: ${label} failed; the reason is above.`);
    process.exit(1);
  }
  writeFileSync(file, wanted);
}

step({
  label: 'installing packages',
  inputs: ['package-lock.json'],
  stamp: 'node_modules/.tshell-installed',
  command: ['npm', 'ci', '--include=dev', '--ignore-scripts'],
});
step({
  label: 'building',
  inputs: ['package-lock.json', 'tsconfig.json', 'scripts', 'src'],
  stamp: 'dist/.built',
  command: [process.execPath, 'scripts/build.mjs'],
  force: process.argv.includes('--force'),
});
