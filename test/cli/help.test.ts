import { expect, test } from 'vitest';
import { createCommand } from '../../src/cli/commands.ts';
import { commandsByPath } from '../../src/cli/help.ts';

/** The real tree, which parses as ever and then runs nothing. */
function idleCommands() {
  const commands = commandsByPath(createCommand(() => {}));
  const printed = [];
  const output = { writeOut: (text) => printed.push(text), writeErr: (text) => printed.push(text) };
  for (const command of commands.values()) command.action(() => {}).configureOutput(output);
  return { commands, printed };
}

test.each([...idleCommands().commands.keys()])('the help of %s has examples, and each parses', (path) => {
  const { commands, printed } = idleCommands();
  commands.get(path).outputHelp();
  const examples = /^Examples:\n((?: {2}.*\n)+)/m.exec(printed.join(''))?.[1];
  expect(examples).toContain(path);
  for (const line of examples.trim().split('\n')) {
    const [, words] = /tshell(.*?)(?: {2}| <|\)"|$)/.exec(line);
    const args = words.match(/'[^']*'|\S+/g) ?? [];
    const parse = () => idleCommands().commands.get('tshell').parse(args, { from: 'user' });
    if (args.includes('--help')) expect(parse, line).toThrow('outputHelp');
    else expect(parse, line).not.toThrow();
  }
});
