/**
 * Only code inside a class can touch its `#members`, and only its constructor can give them to an object. So a class
 * that has some is given two things: a static block that hands accessors to tshell, and guards that skip its field
 * initialisers and its constructor's body while tshell asks for a blank instance.
 */
import type { Class, Expression, MethodDefinition, PropertyDefinition } from 'acorn';
import { simple } from 'acorn-walk';
import { Edits, HOOKS, type Place, parseLoosely } from './syntax.ts';

const PRIVATE_NAME = /#[\p{ID_Start}$_\\]/u;

type Member = MethodDefinition | PropertyDefinition;

export function mayHavePrivateMembers(code: string): boolean {
  return PRIVATE_NAME.test(code);
}

export function privateMembersOf(node: Class): (Member & { key: { name: string } })[] {
  return node.body.body.filter(
    (member): member is Member & { key: { name: string } } =>
      member.type !== 'StaticBlock' && member.key.type === 'PrivateIdentifier',
  );
}

/** An expression that, inside the class, evaluates to its `Exposure`. */
export function exposureOf(node: Class): string {
  const members = privateMembersOf(node);
  const fields = (isStatic: boolean) =>
    members.filter((it) => it.type === 'PropertyDefinition' && it.static === isStatic).map((it) => it.key.name);
  const access = [...new Set(members.map((it) => it.key.name))].map(
    (name) => `["${name}"]: { get: o => o.#${name}, set: (o, v) => { o.#${name} = v } }`,
  );
  // Methods are added first and fields in order, so an object that has the last field has all.
  const brand = fields(false).at(-1) ?? members.find((it) => !it.static)?.key.name;
  return `{ fields: ${JSON.stringify(fields(false))}, staticFields: ${JSON.stringify(fields(true))}, derived: ${Boolean(
    node.superClass,
  )}, isInstance: ${brand ? `o => #${brand} in o` : 'undefined'}, access: { ${access.join(', ')} } }`;
}

/** These have no effects, and a function would lose the name of its field behind a guard. */
function isInert(value: Expression): boolean {
  return ['Literal', 'ArrowFunctionExpression', 'FunctionExpression'].includes(value.type);
}

function expose(node: Class, code: string, edits: Edits): void {
  const members = node.body.body;
  const last = members.at(-1);
  const isExposed = last?.type === 'StaticBlock' && code.startsWith(`static { ${HOOKS}.expose(`, last.start);
  if (isExposed || privateMembersOf(node).length === 0) return;
  for (const member of members) {
    if (member.type === 'PropertyDefinition' && !member.static && member.value && !isInert(member.value)) {
      if (!code.startsWith(`${HOOKS}.blank`, member.value.start)) {
        edits.insert(member.value.start, `${HOOKS}.blank ? void 0 : `);
      }
    } else if (member.type === 'MethodDefinition' && member.kind === 'constructor') {
      const guard = `if (${HOOKS}.blank) return${node.superClass ? ' super()' : ''};`;
      const start = member.value.body.start + 1;
      if (!code.startsWith(guard, start)) edits.insert(start, guard);
    }
  }
  edits.insert(node.body.end - 1, `;static { ${HOOKS}.expose(this, ${exposureOf(node)}) }`);
}

/** Edits every class in `code` that has private members. Code that does not parse is left for V8 to report. */
export function exposePrivateFields(code: string, place?: Place): string {
  if (!mayHavePrivateMembers(code)) return code;
  const edits = new Edits(code);
  try {
    simple(parseLoosely(code), { Class: (node) => expose(node, code, edits) });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return edits.result(place && { ...place, pass: 'private fields' });
}
