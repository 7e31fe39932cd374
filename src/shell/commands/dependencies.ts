/** Commands that add files, jars and archives to the running application, list them, and take them away. */
import { existsSync } from 'node:fs';
import { type Artifact, type Change, type ChangeReport, type Position, shortHash } from '../../deps/artifact.ts';
import { addDependency, installedDependencies, removeDependency } from '../../deps/client.ts';
import { counted, formatBytes } from '../../display/numbers.ts';
import { someOf } from '../../jvm/classpath/names.ts';
import type { UserThread } from '../../plan/hosts.ts';
import { conflictLine } from './classpath.ts';
import { columns } from './columns.ts';
import { type Command, pathOf, usageError, wordsOf } from './command.ts';

const VERBS = { added: 'Added', replaced: 'Replaced', moved: 'Moved', removed: 'Removed', unchanged: 'Unchanged:' };

function describeOne({ name, hash, size, position }: Artifact): string {
  const facts = [...(hash ? [formatBytes(size), shortHash(hash)] : ['on the nodes']), ...(position ? [position] : [])];
  return `${name} (${facts.join(', ')})`;
}

export function describeChanges({ changes, executors }: ChangeReport): string {
  const where = executors ? ` on the driver and ${counted(executors, 'executor')}` : '';
  const lines = Object.entries(VERBS).flatMap(([outcome, verb]) => {
    const artifacts = changes.filter((change) => change.outcome === outcome).map(({ artifact }) => artifact);
    if (!artifacts.length) return [];
    const what =
      artifacts.length === 1
        ? describeOne(artifacts[0])
        : someOf(
            artifacts.map(({ name }) => name),
            8,
          );
    return [`${verb} ${what}${outcome === 'added' || outcome === 'replaced' ? where : ''}.`];
  });
  return lines.join('\n') || 'There was no jar in it.';
}

function parseSources(
  command: Command,
  argument: string,
  { environment }: UserThread,
  flags: readonly string[] = [],
): { sources: string[]; position?: Position } {
  const words = wordsOf(argument);
  const given = new Set(words.filter((word) => word.startsWith('--')));
  const unknown = [...given].find((flag) => !flags.includes(flag));
  if (unknown) throw usageError(command, `:${command.name} has no option ${unknown}.`);
  if (given.size > 1) throw usageError(command, 'A jar cannot be both first and last.');
  const sources = words.filter((word) => word && !given.has(word));
  if (!sources.length) throw usageError(command, `Which ${command.name}?`);
  // A name with spaces, as Tab completes it, needs no quotes.
  const whole = sources.join(' ');
  const isOne = existsSync(pathOf(whole.replace(/#[^#/ ]*$/, ''), environment.cwd));
  return { sources: isOne ? [whole] : sources, position: [...given][0]?.slice(2) as Position | undefined };
}

const isNew = ({ outcome }: Change): boolean => outcome === 'added' || outcome === 'replaced';

const jar: Command = {
  name: 'jar',
  usage: 'PATH, URL or group:artifact:version [--first, --last]',
  summary: 'add or replace a jar, on the driver and every executor',
  details: `A jar replaces the one of the same file name. --first and --last put it before or after all others, the cluster's
included; given the name of a jar that is there already, they move it. local:/path is a file that every node has.
Examples:
  :jar target/*.jar
  :jar com.h2database:h2:2.2.224
  :jar guava-32.1.3-jre.jar --first`,
  completes: 'paths',
  run(argument, { thread, say }) {
    const report = addDependency(thread, {
      type: 'sources',
      kind: 'jar',
      ...parseSources(jar, argument, thread, ['--first', '--last']),
    });
    say(describeChanges(report));
    const names = report.changes.filter(isNew).map(({ artifact }) => artifact.name);
    const conflict = names.length ? conflictLine(thread, names) : undefined;
    if (conflict) say(conflict);
  },
};

function shippingCommand(kind: 'file' | 'archive', summary: string, details: string): Command {
  const command: Command = {
    name: kind,
    usage: 'PATH or URL[#alias]',
    summary,
    details,
    completes: 'paths',
    run(argument, { thread, say }) {
      say(
        describeChanges(addDependency(thread, { type: 'sources', kind, ...parseSources(command, argument, thread) })),
      );
    },
  };
  return command;
}

const deps: Command = {
  name: 'deps',
  summary: 'list the jars, files, archives and packages that were added',
  isSaved: false,
  run(_, { thread, say }) {
    const rows = installedDependencies(thread).artifacts.map(({ kind, name, position, hash, size, origin }) => [
      position ? `${kind} (${position})` : kind,
      name,
      hash ? formatBytes(size) : '-',
      hash ? shortHash(hash) : '-',
      origin,
    ]);
    if (!rows.length) return say('Nothing has been added. See :jar, :file, :archive and :npm.');
    say(columns([['kind', 'name', 'size', 'sha-256', 'origin'], ...rows]).join('\n'));
  },
};

const remove: Command = {
  name: 'remove',
  usage: 'FILENAME or group:artifact[:version]',
  summary: 'take away something that was added',
  details:
    'Coordinates also take away the jars that only they needed. Jobs that are running keep what they started with.',
  run(argument, { thread, say }) {
    const isOne = installedDependencies(thread).artifacts.some(({ name }) => name === argument);
    for (const name of isOne ? [argument] : wordsOf(argument)) say(describeChanges(removeDependency(thread, name)));
  },
};

export const dependencyCommands = [
  jar,
  shippingCommand(
    'file',
    'send a file to every executor, for Files.get(name)',
    'Example:\n  :file hdfs:///reference/stop-words-en.txt#stop.txt',
  ),
  shippingCommand(
    'archive',
    'send a zip, tar or tgz to every executor, unpacked',
    'Files.get(name) is the folder.\nExample:\n  :archive model.tgz#model',
  ),
  deps,
  remove,
];
