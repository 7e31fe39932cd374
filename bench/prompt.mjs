// How soon the prompt appears, how soon a key is echoed while tasks flood the terminal, and how soon Ctrl-C works.
// Every time is taken up to the rendered screen of a terminal emulator. Usage: node bench/prompt.mjs [launches]
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { importTerminal } from '../scripts/import-terminal.mjs';

const { openTerminal } = await importTerminal();
const launches = Number(process.argv[2] ?? 10);
const KEYS = 'abcdefghijklmnopqrstuvwxyz0123456789'.repeat(2).slice(0, 60);

async function time(act) {
  const start = performance.now();
  await act();
  return performance.now() - start;
}

async function repeat(count, measure) {
  const times = [];
  for (let index = 0; index < count; index++) times.push(await measure(index));
  return times.sort((a, b) => a - b);
}

function report(name, times, goalMs) {
  const at = (share) => Math.round(times[Math.ceil(share * times.length) - 1]);
  const goal = goalMs ? `goal ${goalMs} ms` : '';
  console.log(`${name.padEnd(28)} median ${at(0.5)} ms, 95th percentile ${at(0.95)} ms, worst ${at(1)} ms  ${goal}`);
}

async function launch() {
  let terminal;
  const elapsed = await time(async () => {
    terminal = await openTerminal();
  });
  await terminal.close();
  return elapsed;
}

async function echoes(terminal) {
  const times = await repeat(KEYS.length, async (index) => {
    await sleep(40 + ((index * 37) % 60));
    terminal.type(KEYS[index]);
    return time(() => terminal.waitForLine(`tshell> ${KEYS.slice(0, index + 1)}`));
  });
  terminal.press('ctrl-u');
  await terminal.waitForLine('tshell>');
  return times;
}

async function cancel(terminal, code) {
  await terminal.start(code);
  await sleep(1000);
  terminal.press('ctrl-c');
  return time(terminal.ready);
}

report('node alone, start to exit', await repeat(launches, () => time(() => spawnSync(process.execPath, ['-e', '0']))));
report('launch to prompt', await repeat(launches, launch), 500);

const FLOOD = "sc.range(0, 2, 1, 2).foreach(() => { for (let n = 0; ; n++) console.log('a line of output', n) })";
const terminal = await openTerminal(['--master', 'local[2]']);
await terminal.run('sc.range(10).count()');
report('key echo, idle', await echoes(terminal));
// Tasks are held to task.outputRate; a cell prints as fast as it can.
for (const [name, code] of [
  ['two tasks', FLOOD],
  ['a cell', "for (let n = 0; ; n++) console.log('a line of output', n)"],
]) {
  await terminal.start(code);
  await sleep(500);
  report(`key echo, ${name} flooding`, await echoes(terminal), 50);
  terminal.press('ctrl-c');
}
for (const [name, code] of [
  ['a flood', FLOOD],
  ['a loop in a cell', 'while (true) {}'],
  ['a loop in a task', 'sc.range(2).foreach(() => { while (true) {} })'],
]) {
  report(`Ctrl-C in ${name}`, await repeat(3, () => cancel(terminal, code)), 1000);
}
await terminal.close();
