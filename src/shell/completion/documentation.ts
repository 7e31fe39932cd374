/** `:help NAME`, from the doc comments in tshell's own declarations, or in those of whatever else NAME is. */

import type TypeScript from 'typescript';
import type { Completion } from '../protocol.ts';
import { GLOBAL_NAMES } from '../syntax.ts';
import type { Project } from './project.ts';
import { readable, TYPE_FORMAT } from './queries.ts';
import { ts } from './typescript.ts';

/** Where a bare method name is looked for, in this order. */
const OWNERS = ['rdd', 'sc', 'sc.fs', 'Java', 'Files', 'TaskContext', 'plot'];
const GLOBALS = ['RDD', ...GLOBAL_NAMES];

/** The expressions, each with its node, in a place where `rdd` is an `RDD<T>`. */
function probe(project: Project, expressions: readonly string[]) {
  project.draft(`<T>(rdd: RDD<T>) => [${expressions.join(', ')}]`);
  const { checker, file } = project.checked();
  const statement = file.statements.at(-1) as TypeScript.ExpressionStatement;
  const { body } = statement.expression as TypeScript.ArrowFunction;
  return { checker, nodes: body && ts.isArrayLiteralExpression(body) ? body.elements : [] };
}

function publicMembers(type: TypeScript.Type): string[] {
  const isPublic = ({ name, valueDeclaration: node }: TypeScript.Symbol): boolean =>
    /^[a-z]/i.test(name) &&
    !(node && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  return type
    .getProperties()
    .filter(isPublic)
    .map(({ name }) => name)
    .sort();
}

function describe(name: string, node: TypeScript.Node, checker: TypeScript.TypeChecker): string {
  const type = checker.getTypeAtLocation(node);
  const signatures = type.getCallSignatures();
  const heads = signatures.map((each) => name + readable(checker.signatureToString(each, undefined, TYPE_FORMAT)));
  const documented = [...signatures, checker.getSymbolAtLocation(node), type.getSymbol()].filter((each) => !!each);
  const prose = documented.map((each) => ts.displayPartsToString(each.getDocumentationComment(checker))).find(Boolean);
  const tags = documented.flatMap((each) => each.getJsDocTags(checker)).filter((tag) => tag.name === 'example');
  const examples = [...new Set(tags.map(({ text }) => ts.displayPartsToString(text).replace(/^/gm, '  ')))];
  const isObject = type.flags & ts.TypeFlags.Object && !checker.isArrayLikeType(type);
  const members = isObject ? publicMembers(type) : [];
  return [
    heads.join('\n') || `${name}: ${checker.typeToString(type)}`,
    prose
      ?.split(/\n{2,}/)
      .map((paragraph) => `  ${paragraph.replace(/\s+/g, ' ')}`)
      .join('\n\n'),
    examples.length > 0 && `Example:\n${examples.join('\n')}`,
    members.length > 0 && `Members:\n  ${members.join(' ')}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function documentation(project: Project, topic: string): string | null {
  const name = topic.replace(/\(\)$/, '').replace(/^RDD\b/, 'rdd');
  if (!/^[\p{ID_Start}$_][\p{ID_Continue}$.]*$/u.test(name)) return null;
  const candidates = [...OWNERS.map((owner) => `${owner}.${name}`), name];
  const { checker, nodes } = probe(project, candidates);
  const isKnown = (node: TypeScript.Node): boolean => Boolean(checker.getSymbolAtLocation(node)?.declarations);
  const index = GLOBALS.includes(topic) ? OWNERS.length : nodes.findIndex(isKnown);
  return index < 0 ? null : describe(candidates[index], nodes[index], checker);
}

export function topics(project: Project): Completion[] {
  const { checker, nodes } = probe(project, OWNERS);
  const members = new Set(nodes.flatMap((node) => publicMembers(checker.getTypeAtLocation(node))));
  return [
    ...GLOBALS.map((text) => ({ text, kind: 'variable' })),
    ...[...members].sort().map((text) => ({ text, kind: 'method' })),
  ];
}
