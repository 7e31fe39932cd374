/**
 * Turns a function's source into text that compiles on its own, and finds what that text needs from outside.
 *
 * A class must not run its static initialisers again, nor evaluate `extends` and computed keys, so those are cut out:
 * their results travel as values.
 */
import type * as acorn from 'acorn';
import { ancestor, simple } from 'acorn-walk';
import { analyze } from 'eslint-scope';
import type * as estree from 'estree';
import { exposePrivateFields, privateMembersOf } from './private-syntax.ts';
import { Edits, HOOKS, parseLoosely } from './syntax.ts';

/** Names by which the text gets its parent class and computed keys, and stand-ins for `import` and `import.meta`. */
export const PARENT = '$_p';
export const KEYS = '$_k';
export const IMPORT = '$mport';
export const IMPORT_META = '$mport_meta';

export type Form = 'function' | 'arrow' | 'method' | 'class';

export interface FreeVariable {
  readonly name: string;
  assigned: boolean;
  /** The properties read from it, if it is used in no other way. */
  members: Set<string> | undefined;
  /** The strings it is called with, as in `require('x')`. */
  readonly calledWith: Set<string>;
}

export interface Analysis {
  readonly form: Form;
  readonly text: string;
  /** Where in the source V8 says the function is. */
  readonly anchor: number;
  readonly variables: readonly FreeVariable[];
  /** What it uses of the function around it, or of its own receiver. */
  readonly uses: { this: boolean; arguments: boolean; super: boolean };
  readonly derived: boolean;
  /** The expressions of a class's computed keys. */
  readonly keys: readonly string[];
}

type Root = acorn.FunctionExpression | acorn.ArrowFunctionExpression | acorn.ClassExpression;

/** A method parses only inside braces, and is wrapped so that offsets are the same in both forms. */
function parseFunction(source: string): { code: string; program: acorn.Program; root: Root; key?: acorn.Node } {
  const expressionOf = (program: acorn.Program) => (program.body[0] as acorn.ExpressionStatement).expression;
  try {
    const code = `( ${source} )`;
    const program = parseLoosely(code);
    const root = expressionOf(program);
    if (/^(Function|ArrowFunction|Class)Expression$/.test(root.type)) return { code, program, root: root as Root };
  } catch {}
  const code = `({${source.replace(/^((?:async|get|set)?[\s*]*)#/, '$1_')}})`;
  const program = parseLoosely(code);
  const property = (expressionOf(program) as acorn.ObjectExpression).properties[0] as acorn.Property;
  return { code, program, root: property.value as Root, key: property.computed ? property.key : undefined };
}

function cutDefinitionTimeCode(root: acorn.ClassExpression, code: string, edits: Edits): string[] {
  const keys: string[] = [];
  if (root.superClass)
    edits.replace(root.superClass, ` ${PARENT}`.slice(code[root.superClass.start - 1] === ' ' ? 1 : 0));
  for (const member of root.body.body) {
    if (member.type === 'StaticBlock') edits.replace(member, ';');
    else if (member.type === 'PropertyDefinition' && member.static && member.key.type !== 'PrivateIdentifier') {
      edits.replace(member, ';');
    } else {
      if (member.type === 'PropertyDefinition' && member.static && member.value) edits.replace(member.value, '0');
      if (!member.computed) continue;
      edits.replace(member.key, `${KEYS}[${keys.length}]`);
      keys.push(code.slice(member.key.start, member.key.end));
    }
  }
  return keys;
}

/** Replaces what means nothing outside the function's own module or class. */
function detach(program: acorn.Program, edits: Edits): void {
  ancestor(program, {
    ImportExpression: ({ start }) => edits.replace({ start, end: start + IMPORT.length }, IMPORT),
    MetaProperty(node) {
      if (node.meta.name === 'import') edits.replace(node, IMPORT_META);
    },
    MemberExpression({ start, object, property }, _, ancestors) {
      if (property.type !== 'PrivateIdentifier') return;
      const declares = (node: acorn.Node) =>
        /^Class(Expression|Declaration)$/.test(node.type) &&
        privateMembersOf(node as acorn.Class).some((member) => member.key.name === property.name);
      if (ancestors.some(declares)) return;
      edits.insert(start, `${HOOKS}.view(`);
      edits.insert(object.end, ')');
      edits.replace({ start: property.start, end: property.start + 1 });
    },
  });
}

function freeVariablesOf(program: acorn.Program): FreeVariable[] {
  const members = new Map<unknown, string>();
  const calls = new Map<unknown, string>();
  simple(program, {
    MemberExpression({ object, property, computed }) {
      if (!computed && property.type === 'Identifier') members.set(object, property.name);
    },
    CallExpression({ callee, arguments: [first] }) {
      if (first?.type === 'Literal' && typeof first.value === 'string') calls.set(callee, first.value);
    },
  });
  const options = { ecmaVersion: 2022, sourceType: 'script', optimistic: true, ignoreEval: true } as const;
  const variables = new Map<string, FreeVariable>();
  for (const reference of analyze(program as estree.Node as estree.Program, options).globalScope?.through ?? []) {
    const { name } = reference.identifier;
    if (name === PARENT || name === KEYS || name === HOOKS || name === 'undefined') continue;
    const variable = variables.get(name) ?? { name, assigned: false, members: new Set(), calledWith: new Set() };
    variables.set(name, variable);
    variable.assigned ||= reference.isWrite();
    const member = members.get(reference.identifier);
    if (member === undefined) variable.members = undefined;
    else variable.members?.add(member);
    const argument = calls.get(reference.identifier);
    if (argument !== undefined) variable.calledWith.add(argument);
  }
  return [...variables.values()];
}

function receiverUses(root: Root): { this: boolean; super: boolean } {
  const uses = { this: false, super: false };
  const ownReceiver = /^(FunctionExpression|FunctionDeclaration|PropertyDefinition|StaticBlock)$/;
  const isOurs = (ancestors: acorn.Node[]) => !ancestors.some((node) => node !== root && ownReceiver.test(node.type));
  ancestor(root, {
    ThisExpression(_, __, ancestors) {
      uses.this ||= isOurs(ancestors);
    },
    Super(_, __, ancestors) {
      if (isOurs(ancestors)) uses.this = uses.super = true;
    },
  });
  return uses;
}

function anchorOf(root: Root, code: string): number {
  if (root.type === 'ClassExpression') {
    const isConstructor = (member: acorn.AnyNode) =>
      member.type === 'MethodDefinition' && member.kind === 'constructor';
    return (root.body.body.find(isConstructor) as acorn.MethodDefinition | undefined)?.value.start ?? root.start;
  }
  return root.type === 'ArrowFunctionExpression' ? root.start : code.indexOf('(', root.id?.end ?? root.start);
}

export function analyse(source: string): Analysis {
  const { code, program, root, key } = parseFunction(source);
  const edits = new Edits(code);
  if (key) edits.replace(key, '0');
  const keys = root.type === 'ClassExpression' ? cutDefinitionTimeCode(root, code, edits) : [];
  detach(program, edits);
  const edited = exposePrivateFields(edits.toString());
  const variables = freeVariablesOf(edited === code ? program : parseLoosely(edited));
  const forms = { ClassExpression: 'class', ArrowFunctionExpression: 'arrow', FunctionExpression: 'function' } as const;
  return {
    form: code.startsWith('({') ? 'method' : forms[root.type],
    text: edited.slice(2, -2),
    anchor: anchorOf(root, code) - 2,
    variables: variables.filter(({ name }) => name !== 'arguments'),
    uses: { ...receiverUses(root), arguments: variables.some(({ name }) => name === 'arguments') },
    derived: root.type === 'ClassExpression' && Boolean(root.superClass),
    keys,
  };
}
