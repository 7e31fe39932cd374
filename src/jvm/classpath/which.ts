/** Where a class comes from, what that hides, and for a class that is missing, what was probably meant. */
import { distance } from 'fastest-levenshtein';
import { TshellError } from '../../errors/error.ts';
import type { WhichReport } from '../protocol.ts';
import { ClassFile } from './class-file.ts';
import type { ClassIndex } from './class-index.ts';
import type { Container } from './container.ts';
import type { Linker } from './linker.ts';
import { describeMember, dotted, internal, memberName, simpleName, someOf } from './names.ts';
import { labelOf, promoteCommand } from './remedies.ts';

export interface Query {
  readonly name: string;
  readonly member?: string;
}

const NEAR_MISSES = 5;

export function parseQuery(text: string): Query {
  const [, name, member] = /^([^\s#()]+?)(?:\.class)?(?:#([^\s#()]+)(?:\(.*\))?)?$/.exec(text) ?? [];
  if (name) return { name: internal(name), member: member === 'new' ? '<init>' : member };
  throw new TshellError('BAD_COMMAND', `"${text}" is not a class.`, {
    remedy: 'Usage: :which com.example.Class[#member]',
  });
}

/** The name, and then what it would be if its last parts were nested classes. */
function spellingsOf(name: string): string[] {
  return name.includes('/') ? [name, ...spellingsOf(name.replace(/\/([^/]*)$/, '$$$1'))] : [name];
}

/** Shaded copies first, then namesakes in other packages, then misspellings. */
export function nearMisses(name: string, { holders }: ClassIndex): string[] {
  const simple = simpleName(name);
  const tail = `/${name.split('/').slice(-3).join('/')}`;
  const found: { rank: number; text: string }[] = [];
  for (const [other, [holder]] of holders) {
    let [rank, remark] = [-1, ''];
    if (/^(BOOT|WEB)-INF\//.test(other) && other.endsWith(`/${name}`))
      [rank, remark] = [0, ', packed where Java does not look'];
    else if (name.includes('/') && other.endsWith(tail)) [rank, remark] = [0, ', a shaded copy'];
    else if (other.endsWith(simple) && simpleName(other) === simple) rank = 1;
    else if (Math.abs(other.length - name.length) <= 2 && distance(other.toLowerCase(), name.toLowerCase()) <= 2)
      rank = 2;
    if (rank >= 0) found.push({ rank, text: `${dotted(other)} is in ${labelOf(holder)}${remark}` });
  }
  return found
    .sort((a, b) => a.rank - b.rank)
    .slice(0, NEAR_MISSES)
    .map(({ text }) => text);
}

/** The members of that name that a class has or inherits, with `holder`'s copies of classes taking precedence. */
export function membersNamed(member: string, name: string, linker: Linker, holder?: Container): string[] {
  const found = new Set<string>();
  const lineage = new Set([name]);
  for (const each of lineage) {
    const file = holder?.classes.has(each) ? new ClassFile(holder.readClass(each)) : linker.read(each);
    for (const key of file?.memberNames() ?? []) if (memberName(key) === member) found.add(key);
    if (member !== '<init>') for (const parent of file?.declaration.parents ?? []) lineage.add(parent);
  }
  return [...found];
}

function describeCopy(name: string, holder: Container): string {
  const { artifact, path } = holder.entry;
  const release = holder.releaseOf(name);
  return `${labelOf(holder)} from ${artifact?.origin ?? path}${release ? `, its copy for Java ${release}` : ''}`;
}

/** `path` is that of the entry that wins. */
export function which(
  { name: asked, member }: Query,
  linker: Linker,
): { name: string; path?: string; lines: string[] } {
  const name = spellingsOf(asked).find((each) => linker.lookUp(each) || linker.index.holders.has(each));
  if (!name) {
    const near = nearMisses(asked, linker.index).map((text) => `  near miss: ${text}`);
    const where =
      linker.lookUp(asked) === null
        ? 'not found on the classpath'
        : "in no jar, and there is no JVM to ask whether it is Java's own";
    return { name: asked, lines: [`${dotted(asked)} is ${where}.`, ...near] };
  }
  const winner = linker.holderOf(name);
  const hidden = (linker.index.holders.get(name) ?? []).filter((holder) => holder !== winner);
  const own = member ? membersNamed(member, name, linker) : [];
  const describe = (members: string[], more = ''): string[] =>
    members.length
      ? [
          `          ${more}has ${someOf(
            members.map((each) => describeMember(each)),
            4,
          )}`,
        ]
      : [];
  const lacks = [`          has no ${member}`];
  const lines = [
    dotted(name) + (member ? `#${member}` : ''),
    `  wins    ${winner ? describeCopy(name, winner) : `the JDK (Java ${linker.index.java})`}`,
    ...(member && !own.length ? lacks : describe(own)),
  ];
  for (const holder of hidden) {
    const likeness = winner && (winner.checksum(name) === holder.checksum(name) ? ' (identical)' : ' (differs)');
    const theirs = member ? membersNamed(member, name, linker, holder) : [];
    const extra = theirs.filter((each) => !own.includes(each));
    lines.push(`  hidden  ${describeCopy(name, holder)}${likeness ?? ''}`);
    if (member && !theirs.length) lines.push(...lacks);
    else lines.push(...(extra.length ? describe(extra, own.length ? 'also ' : '') : describe(theirs)));
    if (winner && extra.length) lines.push(`          to use it: ${promoteCommand(holder, winner)}`);
  }
  return { name, path: winner?.entry.path, lines };
}

/** Compares the URL at which a JVM finds a class with the entry that was expected to win. */
export function agreement(url: string | null, path: string | undefined, isPlatform: boolean): WhichReport['jvm'] {
  if (url === null) return path === undefined && !isPlatform ? true : 'no such class';
  const place = decodeURIComponent(url.replace(/^(jar:)?file:/, '').replace(/%(?![\da-f]{2})/gi, '%25'));
  const agrees = path === undefined ? isPlatform : place.startsWith(`${path}!/`) || place.startsWith(`${path}/`);
  return agrees || `it at ${place}`;
}
