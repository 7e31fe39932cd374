// Runs the built binary without a terminal. Each run gets its own settings and state folders, and sees no Hadoop
// configuration unless `env` names one.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const binary = join(import.meta.dirname, '../../bin/tshell.js');

export interface CliOptions {
  /** Added to the environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  cwd?: string;
  /** Another build's command. */
  binary?: string;
  /** For `startShell` with a sandbox, which has no `process`. */
  marksWithConsole?: boolean;
}

export interface CliResult {
  stdout: string;
  stderr: string;
  code: number | null;
  signal: string | null;
}

/** The environment of a user who has no settings, no history and no Hadoop. `folder` is theirs to write in. */
export function isolatedEnv(folder: string, extra: CliOptions['env'] = {}): Record<string, string> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(HADOOP_|YARN_|FORCE_COLOR$)/.test(name));
  const env = { ...Object.fromEntries(inherited), TSHELL_CONF_DIR: folder, TSHELL_STATE_DIR: folder, ...extra };
  return Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined));
}

/** Starts tshell with stdin held open. */
export function startCli(args: string[] = [], { env, cwd, binary: command = binary }: CliOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'tshell-cli-'));
  const child = spawn(process.execPath, [command, ...args], { cwd, env: isolatedEnv(folder, env) });
  const output = { stdout: '', stderr: '' };
  const waiters = new Set<() => void>();
  let hasEnded = false;
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
      for (const check of waiters) check();
    });
  }
  // tshell may leave before it has read all of its input.
  child.stdin.on('error', () => {});
  const ended = new Promise<CliResult>((resolve) => {
    child.on('close', (code, signal) => {
      rmSync(folder, { recursive: true, force: true });
      hasEnded = true;
      for (const check of waiters) check();
      resolve({ ...output, code, signal });
    });
  });

  /** Resolves once `look` finds something in the output so far, and rejects if tshell ends first. */
  function until<T>(look: () => T | undefined | false, what: string): Promise<T> {
    return new Promise((resolve, reject) => {
      const check = () => {
        const found = look();
        if (!found && !hasEnded) return;
        waiters.delete(check);
        if (found) resolve(found);
        else reject(new Error(`tshell ended before ${what}\nstdout:\n${output.stdout}\nstderr:\n${output.stderr}`));
      };
      waiters.add(check);
      check();
    });
  }

  return {
    child,
    output,
    ended,
    until,
    waitFor: (text: string, stream: 'stdout' | 'stderr' = 'stdout') =>
      until(() => output[stream].includes(text), `it printed ${text}`),
    /** Closes stdin and waits for the exit. */
    end(): Promise<CliResult> {
      child.stdin.end();
      return ended;
    },
  };
}

/** Runs tshell to its end, with `stdin` piped in. */
export function runCli(args: string[], options: CliOptions & { stdin?: string | Uint8Array } = {}): Promise<CliResult> {
  const cli = startCli(args, options);
  cli.child.stdin.write(options.stdin ?? '');
  return cli.end();
}

/** One piped shell for a whole test file. `run` gives what its cells printed, whether or not they failed. */
export function startShell(args: string[] = [], options: CliOptions = {}) {
  const cli = startCli(['--keep-going', ...args], options);
  let runs = 0;
  return {
    ...cli,
    async run(cells: string): Promise<{ stdout: string; stderr: string }> {
      const mark = `<end ${++runs}>\n`;
      const from = { stdout: cli.output.stdout.length, stderr: cli.output.stderr.length };
      const quoted = JSON.stringify(mark);
      const write = (stream: string) =>
        options.marksWithConsole
          ? `console.${stream === 'stdout' ? 'log' : 'error'}(${quoted}.trim())`
          : `globalThis.process.${stream}.write(${quoted})`;
      cli.child.stdin.write(`${cells}\nvoid (${write('stdout')}, ${write('stderr')});\n`);
      await Promise.all([cli.waitFor(mark), cli.waitFor(mark, 'stderr')]);
      const since = (stream: 'stdout' | 'stderr') =>
        cli.output[stream].slice(from[stream], cli.output[stream].indexOf(mark));
      return { stdout: since('stdout'), stderr: since('stderr') };
    },
  };
}
