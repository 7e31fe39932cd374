/** How the answers about classpaths read. Sides that give the same answer share one copy of it. */
import { shortHash } from '../../deps/artifact.ts';
import { counted } from '../../display/numbers.ts';
import type { Finding } from '../../jvm/classpath/finding.ts';
import { someOf } from '../../jvm/classpath/names.ts';
import { type ClasspathReport, type EntryReport, type Shared, sideName, type WhichReport } from '../../jvm/protocol.ts';
import { columns } from './columns.ts';

/** `the driver, executor 1, executor 2` */
const sidesText = (sides: readonly string[]): string => someOf(sides.map(sideName), 6);

/** A longer classpath is given whole once, and after that only where it differs. */
const SHORT_CLASSPATH = 20;

const identity = ({ name, hash, state }: EntryReport): string => `${name} ${hash ?? state}`;

/** For each classpath, the entries that another lacks, has in another version, or has in another place. */
function differences(classpaths: readonly ClasspathReport[]): Set<EntryReport>[] {
  const sets = classpaths.map(({ entries }) => new Set(entries.map(identity)));
  const common = classpaths.map(({ entries }) =>
    entries.filter((entry) => sets.every((set) => set.has(identity(entry)))),
  );
  const isInStep = (entry: EntryReport, at: number): boolean =>
    common.every((other) => other[at] && identity(other[at]) === identity(entry));
  return classpaths.map(({ entries }, i) => {
    const alike = new Set(common[i].filter(isInStep));
    return new Set(entries.filter((entry) => !alike.has(entry)));
  });
}

export function classpathText(groups: readonly Shared<ClasspathReport>[]): string {
  const differing = differences(groups.map(({ answer }) => answer));
  const sections = groups.map(({ sides, answer: { java, entries } }, i) => {
    const heading = `On ${sidesText(sides)} (${java ? `Java ${java}` : 'no Java'})`;
    if (!entries.length) return `${heading}: no jars.`;
    const isAbridged = i > 0 && entries.length > SHORT_CLASSPATH;
    const rows = entries.flatMap((entry, at) => {
      const { name, version, hash, state, origin } = entry;
      const row = [
        `${differing[i].has(entry) ? '*' : ' '} ${at + 1}`,
        name,
        version ?? '-',
        hash ? shortHash(hash) : state,
        origin,
      ];
      return isAbridged && !differing[i].has(entry) ? [] : [row];
    });
    if (!rows.length) return `${heading}: the ${entries.length} entries above that have no mark.`;
    const table = columns([['  #', 'name', 'version', 'sha-256', 'origin'], ...rows]);
    return [`${heading}${isAbridged ? ', as above but for' : ''}:`, ...table].join('\n');
  });
  const legend = differing.some(({ size }) => size)
    ? ['* differs between the driver and executors, or from one executor to another']
    : [];
  return [...sections, ...legend].join('\n\n');
}

export function whichText(groups: readonly Shared<WhichReport>[]): string {
  const texts = [...new Set(groups.map(({ answer }) => answer.lines.join('\n')))];
  const sections = texts.map((text) => {
    const alike = groups.filter(({ answer }) => answer.lines.join('\n') === text);
    const verdicts = alike.map(({ sides, answer: { jvm } }) => {
      if (jvm === null) return `No JVM is running on ${sidesText(sides)}.`;
      return jvm === true
        ? `Confirmed by the JVM on ${sidesText(sides)}.`
        : `But the JVM on ${sidesText(sides)} finds ${jvm}.`;
    });
    const heading = texts.length > 1 ? [`On ${sidesText(alike.flatMap(({ sides }) => sides))}:`] : [];
    return [...heading, text, verdicts.join(' ')].join('\n');
  });
  return sections.join('\n\n');
}

/** Each finding once. One that does not hold everywhere says where it does. */
export function mergeFindings(groups: readonly Shared<Finding[]>[]): Finding[] {
  const merged = new Map<string, { finding: Finding; sides: string[] }>();
  for (const { sides, answer } of groups) {
    for (const finding of answer) {
      const key = `${finding.jar} ${finding.text} ${finding.examples}`;
      merged.set(key, { finding, sides: [...new Set([...(merged.get(key)?.sides ?? []), ...sides])] });
    }
  }
  const everywhere = groups.flatMap(({ sides }) => sides).length;
  return [...merged.values()].map(({ finding, sides }) =>
    sides.length === everywhere ? finding : { ...finding, text: `${finding.text} (on ${sidesText(sides)})` },
  );
}

export function conflictsText(findings: readonly Finding[], showsAll: boolean): string {
  const shown = findings.filter(({ isMinor }) => showsAll || !isMinor);
  const jars = [...new Set(shown.map(({ jar }) => jar))];
  const lines = jars.flatMap((name) => [
    name,
    ...shown
      .filter(({ jar }) => jar === name)
      .flatMap(({ text, examples, fix }) => [
        `  ${text}`,
        ...examples.map((example) => `      ${example}`),
        ...(fix ? [`    fix: ${fix}`] : []),
      ]),
  ]);
  const rest = findings.length - shown.length;
  const total = shown.length
    ? `${counted(shown.length, 'conflict')} in ${counted(jars.length, 'jar')}.`
    : 'No conflicts.';
  const more = rest ? ` :conflicts --all shows ${counted(rest, 'finding')} of the kind that is usually harmless.` : '';
  return [...lines, total + more].join('\n');
}
