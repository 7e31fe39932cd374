// Drives spark-shell and tshell alike: cells go in on stdin, and a cell answers by printing a marked line.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { scratch } from './inputs.mjs';
import hadoop from './minicluster.mjs';

const EXECUTORS = ['--num-executors', '2', '--executor-cores', '1', '--executor-memory', '2g'];
const CELL_TIMEOUT_MS = 300_000;

export function tshell(master) {
  return {
    name: 'tshell',
    language: 'ts',
    command: process.execPath,
    args: [join(import.meta.dirname, '../../bin/tshell.js'), '--master', master, '--keep-going'].concat(
      master === 'yarn' ? EXECUTORS : [],
    ),
    print: (value) => `console.log('@' + '@ ' + (${value}))`,
    waitForExecutors: 'sc.waitForExecutors(2)',
    timed: (code, runs) => `(() => {
      let answer; const times = [];
      for (let run = 0; run < ${runs}; run++) {
        const start = performance.now(); answer = ${code}; times.push(performance.now() - start) }
      return [answer, ...times].join(' ') })()`,
  };
}

export function spark(master, { home, archive }, serializer = 'Java') {
  const conf = {
    'spark.serializer': `org.apache.spark.serializer.${serializer}Serializer`,
    'spark.yarn.archive': archive,
    // With less, YARN's check of virtual memory kills the containers.
    'spark.yarn.am.memoryOverhead': 1536,
    'spark.executor.memoryOverhead': 1024,
    'spark.driver.host': '127.0.0.1',
    'spark.ui.showConsoleProgress': false,
  };
  return {
    name: `spark-${serializer.toLowerCase()}`,
    language: 'scala',
    command: join(home, 'bin/spark-shell'),
    args: ['--master', master, ...EXECUTORS, ...Object.entries(conf).flatMap((entry) => ['--conf', entry.join('=')])],
    env: { SPARK_HOME: home, SPARK_LOCAL_IP: '127.0.0.1', SPARK_SCALA_VERSION: '2.13' },
    print: (value) => `println("@" + "@ " + { ${value} })`,
    waitForExecutors: 'while (sc.getExecutorMemoryStatus.size < 3) Thread.sleep(100)',
    timed: (code, runs) => `var answer: Any = null;
      val times = (1 to ${runs}).map { _ =>
        val start = System.nanoTime; answer = { ${code} }; (System.nanoTime - start) / 1e6 };
      answer.toString + " " + times.mkString(" ")`,
  };
}

/** Runs `body` with a started shell, and ends the shell. All that it printed is kept in a log. */
export async function withShell(shell, signal, body) {
  signal.throwIfAborted();
  mkdirSync(scratch, { recursive: true });
  const log = join(scratch, `${shell.name}.log`);
  writeFileSync(log, '');
  const child = spawn(shell.command, shell.args, {
    cwd: scratch,
    env: { ...process.env, ...hadoop.clusterEnv, ...shell.env },
  });
  const closed = once(child, 'close');
  const stop = () => child.kill();
  signal.addEventListener('abort', stop);
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => appendFileSync(log, bytes));
  // A shell that has died is reported by `ask`, which finds its output at an end.
  child.stdin.on('error', () => {});
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const run = (cell) => child.stdin.write(`${cell.replace(/\s*\n\s*/g, ' ')}\n`);

  /** A second cell marks the end, so that a cell that fails is noticed at once. */
  async function ask(value) {
    run(shell.print(value));
    run(shell.print('"end"'));
    const timer = setTimeout(stop, CELL_TIMEOUT_MS);
    let answer;
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const text = /@@ (.*)/.exec(line.value)?.[1].trim();
      if (text === 'end') break;
      if (text !== undefined) answer = { text, at: performance.now() };
    }
    clearTimeout(timer);
    if (answer === undefined) throw new Error(`${shell.name} gave no answer; see ${log}`);
    return answer;
  }

  try {
    return await body({ run, ask });
  } finally {
    child.stdin.end();
    await closed;
    signal.removeEventListener('abort', stop);
  }
}
