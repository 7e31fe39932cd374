// What users type, and what their scripts and dashboards read, taken from the tables that the product itself uses.
import type { Command } from 'commander';
import { createCommand } from '../../src/cli/commands.ts';
import { keys } from '../../src/config/settings.ts';
import { exitCodes } from '../../src/errors/error.ts';
import { commands } from '../../src/shell/commands/index.ts';
import { createEnvironment } from '../../src/storage/environment.ts';
import { Storage } from '../../src/storage/storage.ts';
import { History } from '../../src/web/history.ts';

function commandLine(command: Command, path: string): string[] {
  const parameters = command.registeredArguments.map((each) => {
    const name = (each.argChoices?.join('|') ?? each.name()) + (each.variadic ? '...' : '');
    return each.required ? `<${name}>` : `[${name}]`;
  });
  return [
    [path, ...parameters].join(' '),
    ...command.options.filter(({ hidden }) => !hidden).map(({ flags }) => `${path} ${flags}`),
    ...command.commands.flatMap((each) => commandLine(each, `${path} ${each.name()}`)),
  ];
}

/** Follows every link from the list of applications in a folder of event logs. */
async function pages(folder: string): Promise<Record<string, string[]>> {
  const storage = new Storage(createEnvironment({}, {}));
  const history = new History(storage, [storage.locate(folder)]);
  const paths = new Set(['/']);
  const metrics: string[] = [];
  for (const path of paths) {
    const { body, status } = await history.page({ path, base: '', hasKey: false });
    if (status !== 200) throw new Error(`${path} answers ${status}`);
    for (const [, link] of body.matchAll(/href="(\/[^"#]*)/g)) paths.add(link);
    for (const [, name, labels] of body.matchAll(/^(tshell_\w+)\{(.*)\}/gm))
      metrics.push(`${name} ${labels.replace(/="(\\.|[^"])*"/g, '')}`);
  }
  return {
    'Web routes; a running application serves those below /history/APP at its root': [...paths].map((path) =>
      path.replace(/^(\/history\/)[^/]+/, '$1APP').replace(/\d+$/, 'N'),
    ),
    'Metrics, with their labels': metrics,
  };
}

export async function describeProduct(eventLogs: string): Promise<Record<string, string[]>> {
  return {
    'Commands of the shell': commands.map(({ name, usage }) => `:${name} ${usage ?? ''}`.trim()),
    'Subcommands and flags': commandLine(
      createCommand(() => {}),
      'tshell',
    ),
    'Settings, with their defaults and aliases': Object.entries(keys).flatMap(([name, key]) => [
      key.default === undefined ? name : `${name} = ${key.default}`,
      ...(key.aliases ?? []).map((alias) => `${name}, also ${alias}`),
    ]),
    ...(await pages(eventLogs)),
    'Exit codes': ['0 success', ...Object.entries(exitCodes).map(([fault, code]) => `${code} ${fault}`)],
  };
}
