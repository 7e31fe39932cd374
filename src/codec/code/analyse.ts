/**
 * Turns a function's source into text that compiles on its own, and finds what that text needs from outside.
 *
 * A class must not run its static initialisers again, nor evaluate `extends` and computed keys, so those are cut out:
 * their results travel as values.
 */
import type * as acorn from 'acorn';
import { ancestor } from 'acorn-walk';
import { type Names, namesIn } from './names.ts';
import { exposePrivateFields, privateMembersOf } from './private-syntax.ts';
import { Edits, HOOKS, parseLoosely } from './syntax.ts';

/** Names by which the text gets its parent class and computed keys, and stand-ins for `import` and `import.meta`. */
export const PARENT = '$_p';
export const KEYS = '$_k';
export const IMPORT = '$mport';
export const IMPORT_META = '$mport_meta';

export type Form = 'function' | 'arrow' | 'method' | 'class';

export interface Analysis extends Names {
  readonly form: Form;
  readonly text: string;
  /** Where in the source V8 says the function is. */
  readonly anchor: number;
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
  const edited = exposePrivateFields(edits.result());
  const forms = { ClassExpression: 'class', ArrowFunctionExpression: 'arrow', FunctionExpression: 'function' } as const;
  return {
    form: code.startsWith('({') ? 'method' : forms[root.type],
    text: edited.slice(2, -2),
    anchor: anchorOf(root, code) - 2,
    ...namesIn(edited === code ? root : parseFunction(edited.slice(2, -2)).root, [PARENT, KEYS, HOOKS]),
    derived: root.type === 'ClassExpression' && Boolean(root.superClass),
    keys,
  };
}
