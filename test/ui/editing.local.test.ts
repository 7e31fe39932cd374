import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { openTerminal, startTerminal } from '../support/terminal.ts';

const LOCAL = ['--master', 'local[1]'];
let t;

beforeAll(async () => {
  t = await openTerminal(LOCAL, { env: { EDITOR: `sh -c 'printf "edit? "; read x; echo "$x" >> "$0"'` } });
});
afterAll(() => t.close());
beforeEach(async () => {
  // While the last cell is still ending, Ctrl-C would go to that and leave the line.
  await t.until(() => !t.cell('tshell>').isDim());
  t.press('ctrl-c');
  await t.ready();
});

/** Types a key at a time, as a person does, and waits for each line to be taken before the next. */
async function typeLines(...lines) {
  for (const line of lines) {
    t.type(line);
    await t.until(() => t.line().includes(line));
    t.press('enter');
    await t.until(() => !t.line().includes(line));
  }
}

describe('the editor', () => {
  test('continues an incomplete cell with indentation, and runs a complete one', async () => {
    await typeLines('function twice(n: number) {', 'return n * 2', '}', 'twice(21)');
    await t.waitFor('tshell> function twice(n: number) {\n   ...>   return n * 2\n   ...> }\ntshell> twice(21)\n42\n');
  });

  test('takes a new line on Alt-Enter, and the arrows move within the cell', async () => {
    t.press('100', 'alt-enter', '+ 23', 'up', 'home', '7', 'down', 'end', '0');
    await t.waitForLine('   ...> + 230');
    t.press('enter');
    await t.waitFor('tshell> 7100\n   ...> + 230\n7330\n');
  });

  test('has Emacs keys, kill and yank, and undo', async () => {
    t.press('one two', 'alt-b', 'ctrl-k', 'ctrl-a', 'ctrl-y', ' ');
    await t.waitForLine('tshell> two one');
    t.press('ctrl-_', 'ctrl-_', 'ctrl-_');
    await t.waitForLine('tshell> one two');
  });

  test('edits by grapheme, and puts the cursor after wide characters', async () => {
    t.press('"中文👨‍👩‍👧e\u0301x', 'left', 'backspace', 'backspace');
    await t.waitForLine('tshell> "中文x');
    expect(t.column()).toBe('tshell> "'.length + 4);
  });

  test('colours code as it is typed, and marks the matching bracket', async () => {
    t.type("const v = f('text', [3])");
    await t.waitForLine("tshell> const v = f('text', [3])");
    expect(new Set(['const', 'text', '3]', 'v ='].map((text) => t.cell(text).getFgColor())).size).toBe(4);
    expect(["('text", '[3'].map((text) => Boolean(t.cell(text).isUnderline()))).toEqual([true, false]);
  });

  test('Ctrl-L clears the window and keeps the line', async () => {
    await t.run('"before"');
    t.press('kept', 'ctrl-l');
    await t.until(() => /^tshell> kept\n.*local\[1\].*$/.test(t.screen()));
  });

  test(':edit lends the terminal to $EDITOR, and runs what it saves', async () => {
    await t.run('500');
    t.press(':edit', 'enter');
    await t.waitForLine('edit?');
    t.press('+ 55', 'enter');
    await t.waitFor('tshell> 500\n   ...> + 55\n555\n');
  });

  test('Ctrl-X Ctrl-E brings the text back from $EDITOR, and Ctrl-C there drops only the edit', async () => {
    t.press('600', 'ctrl-x', 'ctrl-e');
    await t.waitForLine('edit?');
    t.press('ctrl-c');
    await t.waitFor(/was\sdropped\.\ntshell> 600/);
    t.press('ctrl-x', 'ctrl-e');
    await t.waitForLine('edit?');
    t.press('+ 66', 'enter');
    await t.waitForLine('   ...> + 66');
  });
});

describe('several lines at once', () => {
  test('a paste is one cell, chains included', async () => {
    expect(await t.run('const xs = [1, 2, 3]\nxs\n  .map(x => x * 2)\n\n  .join("-")')).toBe("'2-4-6'");
  });

  test('a chain holds together in a terminal that does not mark pastes', async () => {
    t.type('[4, 5]\r  .map(x => x + 1)\r  .join("+")\r');
    await t.waitFor('tshell> [4, 5]\n   ...>   .map(x => x + 1)\n   ...>   .join("+")\n\'5+6\'\n');
  });

  test('a typed line that starts with a dot continues the last value', async () => {
    await t.run('"abc"');
    expect(await t.run('.toUpperCase()')).toBe("'ABC'");
  });

  test('cells typed while one runs wait their turn, and the half-typed line stays', async () => {
    const gate = join(t.folder, 'gate');
    await t.start(`while (!require('fs').existsSync('${gate}')); 'first'`);
    t.press('"second"', 'enter', '"thi');
    await t.waitFor('next: "second"');
    writeFileSync(gate, '');
    await t.waitFor(`'first'\ntshell> "second"\n'second'\ntshell> "thi`);
  });

  test('keys typed before the prompt appears are not lost', async () => {
    const early = startTerminal(LOCAL);
    early.type('sc.range(1000).count() + 1\r\x04');
    expect((await early.ended).exitCode).toBe(0);
    expect(early.text()).toMatch(/^1001$/m);
  });
});

describe('history', () => {
  test('is shared by two shells, private, and there in the next run', async () => {
    const env = { TSHELL_STATE_DIR: t.folder };
    const other = await openTerminal(LOCAL, { env });
    await Promise.all([t.run('"from the first"'), other.run('"from the second"')]);
    await other.close();
    expect(statSync(join(t.folder, 'history.jsonl')).mode & 0o777).toBe(0o600);

    const next = await openTerminal(LOCAL, { env });
    onTestFinished(next.close);
    next.type('"from the s');
    await next.waitForLine('tshell> "from the second"');
    expect([Boolean(next.cell('econd').isDim()), next.column()]).toEqual([true, 19]);
    next.press('ctrl-c', 'ctrl-r', 'the fi');
    await next.waitFor('tshell> "from the first"\n  search history: the fi');
    next.press('enter');
    await next.waitFor("\n'from the first'\n");
  });

  test('that cannot be written costs one warning', async () => {
    const file = join(t.folder, 'not-a-folder');
    writeFileSync(file, 'mine');
    const broken = await openTerminal(LOCAL, { env: { TSHELL_STATE_DIR: file } });
    onTestFinished(broken.close);
    expect(await broken.run('1 + 1')).toBe('2');
    expect(broken.text().match(/History cannot be kept/g)).toHaveLength(1);
    expect(readFileSync(file, 'utf8')).toBe('mine');
  });
});

describe('Tab', () => {
  test('offers the methods of a real type in a menu', async () => {
    t.press("sc.textFile('x').map(l => l.", 'tab');
    await t.waitFor(/padStart/);
    t.press('toU', 'tab', 'enter');
    await t.waitForLine("tshell> sc.textFile('x').map(l => l.toUpperCase");
    await t.until(() => !t.screen().includes('padStart'));
  });

  test('completes variables, commands, settings and paths', async () => {
    await t.run('const temperatures = [1]');
    mkdirSync(join(t.folder, 'books'));
    for (const [typed, completed] of [
      ['1 + temper', '1 + temperatures'],
      [':execu', ':executors'],
      [':conf spark.executor.ins', ':conf spark.executor.instances'],
      [`f('${t.folder}/bo`, `f('${t.folder}/books/`],
    ]) {
      t.press('ctrl-u', typed, 'tab');
      await t.waitForLine(`tshell> ${completed}`);
    }
  });

  test('is not needed for the signature of the call being typed', async () => {
    t.type('sc.parallelize(');
    await t.waitFor(/tshell> sc\.parallelize\(\n {2}parallelize.*\(items/);
  });
});
