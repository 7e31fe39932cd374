import { describeSettings } from '../../config/describe.ts';
import { keys } from '../../config/settings.ts';
import { tabulate } from '../../display/tabulate.ts';
import { TshellError } from '../../errors/error.ts';
import type { Command } from './command.ts';

export const confCommand: Command = {
  name: 'conf',
  usage: '[NAME]',
  summary: 'list settings, and where each value came from',
  details: 'Part of a name narrows the list, and a whole name explains the setting.\n\nExample:\n  :conf executor',
  completes: 'setting',
  isSaved: false,
  run(argument, { thread, show, say }) {
    const part = argument.replace(/^(spark|tshell)\./, '');
    if (/[=\s]/.test(part)) {
      throw new TshellError('BAD_COMMAND', 'Settings cannot change while the application runs.', {
        remedy: `Start tshell with --conf ${argument.replace(/\s*[=\s]\s*/, '=')}`,
      });
    }
    const all = describeSettings(thread.environment.settings);
    const exact = all.filter(({ name }) => name === part);
    const rows = exact.length > 0 ? exact : all.filter(({ name }) => name.toLowerCase().includes(part.toLowerCase()));
    if (rows.length === 0) {
      throw new TshellError('UNKNOWN_SETTING', `No setting has "${part}" in its name.`, {
        remedy: ':conf alone lists them all.',
      });
    }
    // What was set comes last, next to the prompt.
    const ordered = rows.toSorted((a, b) => Number(a.source !== 'default') - Number(b.source !== 'default'));
    show(tabulate(ordered.map(({ name, value = '', source }) => ({ setting: name, value, from: source }))));
    if (rows.length === 1 && Object.hasOwn(keys, rows[0].name)) say(keys[rows[0].name].doc);
  },
};
