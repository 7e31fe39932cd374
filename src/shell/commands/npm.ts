import { addDependency } from '../../deps/client.ts';
import { type Command, usageError, wordsOf } from './command.ts';
import { describeChanges } from './dependencies.ts';

export const npmCommand: Command = {
  name: 'npm',
  usage: 'PACKAGE[@version], folder or .tgz …',
  summary: 'install an npm package, on the driver and every executor',
  details: `It runs your own npm in a private folder, so your package.json and node_modules stay as they are.
Example:
  :npm lodash@4
  import _ from 'lodash'`,
  completes: 'paths',
  run(argument, { thread, say }) {
    const packages = wordsOf(argument).filter(Boolean);
    if (packages.length === 0) throw usageError(npmCommand, 'Which package?');
    const option = packages.find((word) => word.startsWith('-'));
    if (option) throw usageError(npmCommand, `:npm has no option ${option}. Put npm's settings in .npmrc.`);
    // Out of habit. There are packages of these names, and nobody means them.
    if (packages.length > 1 && /^(install|i|add)$/.test(packages[0])) packages.shift();
    say(describeChanges(addDependency(thread, { type: 'npm', packages })));
  },
};
