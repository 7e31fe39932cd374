/** Classes and members as a Java programmer writes them. */
import { grouped } from '../../display/numbers.ts';

const PRIMITIVES: Record<string, string> = {
  B: 'byte',
  C: 'char',
  D: 'double',
  F: 'float',
  I: 'int',
  J: 'long',
  S: 'short',
  V: 'void',
  Z: 'boolean',
};

export const dotted = (name: string): string => name.replaceAll('/', '.');

export const internal = (name: string): string => name.replaceAll('.', '/');

export const simpleName = (name: string): string => name.slice(name.lastIndexOf('/') + 1);

/** Of `name:descriptor`. */
export const memberName = (member: string): string => member.slice(0, member.indexOf(':'));

function typesIn(descriptor: string): string[] {
  return [...descriptor.matchAll(/(\[*)(?:L([^;]*);|([A-Z]))/g)].map(
    ([, dimensions, name, letter]) => (name ? simpleName(name) : PRIMITIVES[letter]) + '[]'.repeat(dimensions.length),
  );
}

/** `void com.x.Y.run(String)`, `int com.x.Y.SIZE` or `new com.x.Y(int)`; without an owner, just `void run(String)`. */
export function describeMember(member: string, owner?: string): string {
  const name = memberName(member);
  const types = typesIn(member.slice(name.length));
  const type = types.pop();
  const parameters = member.includes(':(') ? `(${types.join(', ')})` : '';
  if (name === '<init>') return `new${owner ? ` ${dotted(owner)}` : ''}${parameters}`;
  return `${type} ${owner ? `${dotted(owner)}.` : ''}${name}${parameters}`;
}

/** `a, b, c and 4 more` */
export function someOf(items: readonly string[], most = 3): string {
  return items.length > most
    ? `${items.slice(0, most).join(', ')} and ${grouped(items.length - most)} more`
    : items.join(', ');
}
