// tshell runs under a real shell here, which outlives it and can say what state the terminal was left in.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { binary } from '../support/cli.ts';
import { startTerminal } from '../support/terminal.ts';

let t;
let modes;
let questions = 0;

/** The exit status of the shell's last command, and the terminal's modes. */
async function askShell() {
  await t.waitForLine('$');
  const mark = ++questions;
  t.type(`echo "<${mark} $? $(stty -g)>"\r`);
  const [, status, stty] = await t.until(() => new RegExp(`^<${mark} (\\d+) (.*)>$`, 'm').exec(t.text()));
  return { status: Number(status), modes: { stty, ...t.emulator.modes } };
}

async function launch(nodeFlags = '') {
  t.type(`clear; '${process.execPath}' ${nodeFlags} '${binary}' --master 'local[1]'\r`);
  return Number(await t.run('process.pid'));
}

beforeAll(async () => {
  // Without line editing the shell sets no modes of its own.
  t = startTerminal([], { command: ['bash', '--norc', '--noediting'], env: { PS1: '$ ', HISTFILE: '/dev/null' } });
  ({ modes } = await askShell());
});
afterAll(() => t.close());

async function expectRestored(status) {
  expect(await askShell()).toEqual({ status, modes });
  expect(t.screen()).not.toContain('●');
  expect(t.raw().lastIndexOf('\x1b[?25h')).toBeGreaterThan(t.raw().lastIndexOf('\x1b[?25l'));
}

test.each([
  ['Ctrl-D', 0, () => t.press('ctrl-d')],
  [':quit', 0, () => t.press(':quit', 'enter')],
  ['process.exit in a cell', 7, () => t.press('process.exit(7)', 'enter')],
  ['Ctrl-D twice in an endless cell', 0, () => t.press('while (true) {}', 'enter', 'ctrl-d', 'ctrl-d')],
  ['SIGTERM', 143, (pid) => process.kill(pid, 'SIGTERM')],
])('the terminal is restored after %s', async (_, status, leave) => {
  leave(await launch());
  await expectRestored(status);
});

test('the terminal is restored after a crash, and the error is left to read', async () => {
  const pid = await launch(`--import 'data:text/javascript,process.on("SIGUSR2", () => { throw Error("bo" + "om") })'`);
  process.kill(pid, 'SIGUSR2');
  await expectRestored(1);
  expect(t.text()).toContain('Error: boom');
});

test('Ctrl-Z gives the terminal back, and fg brings back the line', async () => {
  await launch();
  t.press('sc.range(9)', 'ctrl-z');
  await t.waitFor('Stopped');
  await expectRestored(148);
  t.type('fg\r');
  await t.waitForLine('tshell> sc.range(9)');
  t.press('.count()', 'enter', 'ctrl-d');
  await t.waitFor('tshell> sc.range(9).count()\n9\n');
  await expectRestored(0);
});
