/** What a function or a class names that it does not declare. */
import type * as acorn from 'acorn';
import { ancestor, simple } from 'acorn-walk';
import { analyze } from 'eslint-scope';
import type * as estree from 'estree';

export interface FreeVariable {
  readonly name: string;
  readonly assigned: boolean;
  /** Whether a property of it is assigned to, or a method such as `push` is called on it. */
  readonly changed: boolean;
  /** The properties read from it, if it is used in no other way. */
  readonly members: readonly string[] | undefined;
  /** The methods of a class that use it, if nothing else in the class does. */
  readonly methods: readonly string[] | undefined;
  /** The strings it is called with, as in `require('x')`. */
  readonly calledWith: readonly string[];
}

export interface Names {
  readonly variables: readonly FreeVariable[];
  /** What it uses of the function around it, or of its own receiver. */
  readonly uses: { readonly this: boolean; readonly arguments: boolean; readonly super: boolean };
  /** The properties of `this`, if it is used in no other way. */
  readonly thisMembers: readonly string[] | undefined;
  /** Every name after a dot. */
  readonly properties: ReadonlySet<string>;
}

const ADDS = /^(push|unshift|add|set)$/;
const OWN_RECEIVER = /^(FunctionExpression|FunctionDeclaration|PropertyDefinition|StaticBlock)$/;

/** Each `this` and `super` that is the root's own. */
function receiversIn(root: acorn.Node): acorn.Node[] {
  const found: acorn.Node[] = [];
  const note = (node: acorn.Node, _: unknown, ancestors: acorn.Node[]) => {
    if (!ancestors.some((outer) => outer !== root && OWN_RECEIVER.test(outer.type))) found.push(node);
  };
  ancestor(root, { ThisExpression: note, Super: note });
  return found;
}

function methodAround(root: acorn.AnyNode, { start }: acorn.Node): string | undefined {
  const member =
    root.type === 'ClassExpression' ? root.body.body.find((it) => it.start <= start && start < it.end) : undefined;
  if (member?.type !== 'MethodDefinition' || member.kind === 'constructor' || member.computed) return undefined;
  return 'name' in member.key ? member.key.name : undefined;
}

function ifAll(names: (string | undefined)[]): string[] | undefined {
  return names.includes(undefined) ? undefined : [...new Set(names as string[])];
}

export function namesIn(root: acorn.AnyNode, ignored: readonly string[]): Names {
  const members = new Map<unknown, string>();
  const calls = new Map<unknown, string>();
  const changed = new Set<unknown>();
  const noteChange = (target: acorn.AnyNode): void => {
    if (target.type === 'MemberExpression') changed.add(target.object);
  };
  simple(root, {
    AssignmentExpression: ({ left }) => noteChange(left),
    UpdateExpression: ({ argument }) => noteChange(argument),
    MemberExpression({ object, property, computed }) {
      if (!computed && property.type === 'Identifier') members.set(object, property.name);
    },
    CallExpression({ callee, arguments: [first] }) {
      if (first?.type === 'Literal' && typeof first.value === 'string') calls.set(callee, first.value);
      if (callee.type === 'MemberExpression' && ADDS.test(members.get(callee.object) ?? '')) noteChange(callee);
    },
  });
  const program = {
    type: 'Program',
    sourceType: 'script',
    body: [{ type: 'ExpressionStatement', expression: root }],
  } as estree.Program;
  const references =
    analyze(program, { ecmaVersion: 2022, optimistic: true, ignoreEval: true }).globalScope?.through ?? [];
  const names = new Set(references.map(({ identifier }) => identifier.name));
  const usesArguments = names.has('arguments');
  for (const name of [...ignored, 'undefined', 'arguments']) names.delete(name);
  const variables = [...names].map((name) => {
    const own = references.filter(({ identifier }) => identifier.name === name);
    const nodes = own.map(({ identifier }) => identifier as estree.Node as acorn.Node);
    return {
      name,
      assigned: own.some((reference) => reference.isWrite()),
      changed: nodes.some((node) => changed.has(node)),
      members: ifAll(nodes.map((node) => members.get(node))),
      methods: ifAll(nodes.map((node) => methodAround(root, node))),
      calledWith: nodes.flatMap((node) => calls.get(node) ?? []),
    };
  });
  const receivers = receiversIn(root);
  const usesSuper = receivers.some(({ type }) => type === 'Super');
  return {
    variables,
    uses: { this: receivers.length > 0, super: usesSuper, arguments: usesArguments },
    thisMembers: usesSuper ? undefined : ifAll(receivers.map((node) => members.get(node))),
    properties: new Set(members.values()),
  };
}
