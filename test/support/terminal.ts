// Runs the built binary in a pseudo-terminal and renders what it writes, so that tests assert on what a user would see.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';
import { binary, type CliOptions, isolatedEnv } from './cli.ts';

export interface TerminalOptions extends CliOptions {
  columns?: number;
  rows?: number;
  /** What to run in place of tshell, with the same arguments after it. */
  command?: string[];
}

const PROMPT = 'tshell>';
/** Only there so that a failure shows the screen, which the test runner's own time limit would not. */
const GIVE_UP_MS = 150_000;

const KEYS = {
  ...{ enter: '\r', tab: '\t', backspace: '\x7f', escape: '\x1b', delete: '\x1b[3~', 'shift-tab': '\x1b[Z' },
  ...{ up: '\x1b[A', down: '\x1b[B', right: '\x1b[C', left: '\x1b[D', home: '\x1b[H', end: '\x1b[F' },
};

/** The bytes of `enter`, `ctrl-a`, `alt-b` and the like. */
export function bytesOf(key: string): string {
  if (key.startsWith('alt-')) return `\x1b${bytesOf(key.slice(4))}`;
  return key.startsWith('ctrl-') ? String.fromCharCode(key.charCodeAt(5) & 0x1f) : (KEYS[key] ?? key);
}

export function newEmulator(columns: number, rows: number) {
  return new xterm.Terminal({ cols: columns, rows, scrollback: 20_000, allowProposedApi: true });
}

/** The rows from `first` on, without the empty ones at the end. `unwrap` joins the rows of a line that wrapped. */
export function textOf(emulator, first = 0, unwrap = false): string {
  const buffer = emulator.buffer.active;
  let text = '';
  for (let y = first; y < buffer.length; y++) {
    const row = buffer.getLine(y).translateToString(true);
    text += unwrap && buffer.getLine(y + 1)?.isWrapped ? row : `${row.trimEnd()}\n`;
  }
  return text.trimEnd();
}

/** Starts tshell without waiting for anything. */
export function startTerminal(args: string[] = [], options: TerminalOptions = {}) {
  const { columns = 80, rows = 24, cwd, command = [process.execPath, binary] } = options;
  const folder = mkdtempSync(join(tmpdir(), 'tshell-terminal-'));
  const env = isolatedEnv(folder, { TERM: 'xterm-256color', NO_COLOR: undefined, ...options.env });
  const child = pty.spawn(command[0], [...command.slice(1), ...args], {
    name: env.TERM,
    cols: columns,
    rows,
    cwd,
    env,
  });
  const emulator = newEmulator(columns, rows);
  const waiters = new Set<() => void>();
  const checkAll = () => {
    // Never in the middle of a frame.
    if (hasEnded || !emulator.modes.synchronizedOutputMode) for (const check of waiters) check();
  };
  let raw = '';
  let hasEnded = false;

  emulator.onData((answer) => hasEnded || child.write(answer));
  child.onData((data) => {
    raw += data;
    emulator.write(data, checkAll);
  });
  const ended = new Promise<{ exitCode: number; signal?: number }>((resolve) => {
    child.onExit((exit) =>
      emulator.write('', () => {
        rmSync(folder, { recursive: true, force: true });
        hasEnded = true;
        checkAll();
        resolve(exit);
      }),
    );
  });

  const buffer = () => emulator.buffer.active;
  const cursorLine = () => buffer().getLine(buffer().baseY + buffer().cursorY);

  const terminal = {
    pid: child.pid,
    /** Its settings and state folder. */
    folder,
    emulator,
    ended,
    /** Every byte written so far. */
    raw: () => raw,
    /** What is in the window. */
    screen: () => textOf(emulator, buffer().baseY),
    /** The scrollback and the window, with wrapped lines joined. */
    text: () => textOf(emulator, 0, true),
    /** The row that the cursor is on. */
    line: () => cursorLine().translateToString(true).trimEnd(),
    column: () => buffer().cursorX,
    /** Whether the prompt is empty and no cell is running, during which it is dim. */
    isReady: () => terminal.line() === PROMPT && !cursorLine().getCell(0).isDim(),

    /** The first character of the last `text` in the window, to ask for its colour and attributes. */
    cell(text: string) {
      const lines = terminal.screen().split('\n');
      const y = lines.findLastIndex((line) => line.includes(text));
      return buffer()
        .getLine(buffer().baseY + y)
        .getCell(lines[y].lastIndexOf(text));
    },

    type: (text: string) => child.write(text),
    press: (...keys: string[]) => child.write(keys.map(bytesOf).join('')),
    paste: (text: string) => child.write(`\x1b[200~${text.replaceAll('\n', '\r')}\x1b[201~`),
    kill: (signal: string) => process.kill(child.pid, signal),
    resize(newColumns: number, newRows: number) {
      emulator.resize(newColumns, newRows);
      child.resize(newColumns, newRows);
    },

    /** Resolves once `look` finds something, and rejects with the screen if tshell ends first. */
    until<T>(look: () => T, what = String(look)): Promise<T> {
      return new Promise((resolve, reject) => {
        const settle = (found?: T) => {
          waiters.delete(check);
          clearTimeout(timer);
          if (found) resolve(found);
          else reject(new Error(`Waited in vain for ${what}. The screen:\n${terminal.screen()}`));
        };
        const check = () => {
          const found = look();
          if (found || hasEnded) settle(found);
        };
        const timer = setTimeout(settle, GIVE_UP_MS);
        waiters.add(check);
        checkAll();
      });
    },
    /** Waits for text to be in the window or the scrollback. */
    waitFor: (wanted: string | RegExp) =>
      terminal.until(
        () => (typeof wanted === 'string' ? terminal.text().includes(wanted) : wanted.test(terminal.text())),
        String(wanted),
      ),
    waitForLine: (line: string) => terminal.until(() => terminal.line() === line, `the cursor on "${line}"`),
    ready: () => terminal.until(terminal.isReady, 'an empty prompt'),

    /** Pastes a cell at an empty prompt, and resolves once it has been sent. */
    async start(code: string) {
      await terminal.ready();
      terminal.paste(code);
      await terminal.until(() => terminal.line() !== PROMPT, 'the paste');
      terminal.press('enter');
      await terminal.waitForLine(PROMPT);
    },

    /** Runs a cell, and gives what appeared between it and the next prompt. */
    async run(code: string): Promise<string> {
      await terminal.start(code);
      await terminal.ready();
      const lines = terminal.text().split('\n');
      const end = lines.lastIndexOf(PROMPT);
      const echo = lines.slice(0, end).findLastIndex((line) => /^(tshell| {3}\.\.\.)>/.test(line));
      return lines.slice(echo + 1, end).join('\n');
    },

    /** Ends tshell in good order, whatever it is doing. */
    close() {
      if (!hasEnded) child.kill(options.command ? 'SIGHUP' : 'SIGTERM');
      return ended;
    },
  };
  return terminal;
}

/** Starts tshell and waits for its prompt. */
export async function openTerminal(args: string[] = [], options: TerminalOptions = {}) {
  const terminal = startTerminal(args, options);
  await terminal.ready();
  return terminal;
}
