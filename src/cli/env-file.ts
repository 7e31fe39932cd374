/** tshell-env.sh, which does for tshell what spark-env.sh does for Spark: every variable that it sets is exported. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { settingsDir } from '../config/layout.ts';
import { readTextFile } from '../config/text-file.ts';
import { TshellError } from '../errors/error.ts';

/** `$0` is the file's name, for the shell's messages. Whatever the script prints is not a result, so it goes to stderr. */
const RUN_AND_REPORT = 'exec 3>&1 >&2; set -a; eval "$1"; exec "$2" -p "JSON.stringify(process.env)" >&3';

export function applyEnvFile(env = process.env): void {
  const file = join(settingsDir(env), 'tshell-env.sh');
  if (!existsSync(file)) return;
  // Decoded here, or a file saved on Windows would put a carriage return at the end of every value.
  const script = readTextFile(file);
  const run = (...args: string[]) =>
    spawnSync(existsSync('/bin/bash') ? '/bin/bash' : 'sh', args, {
      env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 2],
    });
  const isValid = run('-n', '-c', script, file).status === 0;
  const report = isValid && run('-c', RUN_AND_REPORT, file, script, process.execPath).stdout;
  if (!report) {
    throw new TshellError('BAD_ENV_FILE', `${file} ${isValid ? 'ended before its last line' : 'has a syntax error'}.`, {
      fault: 'usage',
    });
  }
  const after = JSON.parse(report) as Record<string, string>;
  for (const name of Object.keys(env)) if (!(name in after)) delete env[name];
  Object.assign(env, after);
}
