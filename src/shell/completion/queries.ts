/** Completions, signature hints and types, from the language service. */

import type TypeScript from 'typescript';
import { TshellError } from '../../errors/error.ts';
import type { Completion } from '../protocol.ts';
import { ASIDE } from './cell-modules.ts';
import { matching } from './matching.ts';
import type { Project } from './project.ts';
import { ts } from './typescript.ts';

const KINDS: Readonly<Record<string, string>> = {
  alias: 'variable',
  const: 'variable',
  let: 'variable',
  var: 'variable',
  parameter: 'variable',
  getter: 'property',
};
/** Describing an item costs a type's printing, which is worth it only for a list that can be read. */
const MAX_DESCRIBED = 30;
const HINT_LENGTH = 120;

export const TYPE_FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

/** Leaves out what tells a reader nothing: the `this` parameter, and that an optional one may be undefined. */
export function readable(signature: string): string {
  return signature
    .replace(/\(this: \w+<(?:[^<>]|<[^<>]*>)*>(?:, )?/g, '(')
    .replace(/(\?: [^?]*?) \| undefined(?=[,);])/g, '$1');
}

/** A row type that is written out in full would leave no room for the parameters. */
function abridged(signature: string): string {
  if (signature.length <= HINT_LENGTH) return signature;
  let text = signature;
  for (let before = ''; before !== text; ) {
    before = text;
    text = text.replace(/\{[^{}]*\}/g, '\0');
  }
  return text.replace(/\0(?: \| \0)*/g, '{…}');
}

export function completions(project: Project, code: string, cursor: number): Completion[] {
  const at = project.draft(code) + cursor;
  const found = project.service.getCompletionsAtPosition(project.draftFile, at, { includeSymbol: true });
  const typed = /[\p{ID_Continue}$]*$/u.exec(code.slice(Math.max(0, cursor - 200), cursor))?.[0] ?? '';
  const all = (found?.entries ?? [])
    .filter(({ kind }) => kind !== 'warning')
    .map((entry) => ({ ...entry, text: entry.name }));
  const entries = (all.some(({ kind }) => kind === 'string') ? all : matching(all, typed))
    .filter(({ name, kindModifiers }) => !name.includes(ASIDE) && !kindModifiers?.includes('deprecated'))
    .sort((a, b) => (a.sortText + a.name < b.sortText + b.name ? -1 : 1));
  const { checker, file } = project.checked();
  return entries.map(({ name, kind, symbol }) => {
    const type = symbol && entries.length <= MAX_DESCRIBED && checker.getTypeOfSymbolAtLocation(symbol, file);
    const detail = type && kind !== 'interface' && kind !== 'type' ? readable(checker.typeToString(type)) : undefined;
    return { text: name, kind: KINDS[kind] ?? kind, detail };
  });
}

export function signatureHint(project: Project, code: string, cursor: number): string | null {
  const at = project.draft(code) + cursor;
  // Unlike a hint that is asked for by typing `(`, an invoked one is also given inside a callback.
  const help = project.service.getSignatureHelpItems(project.draftFile, at, { triggerReason: { kind: 'invoked' } });
  const item = help?.items[help.selectedItemIndex];
  if (!item) return null;
  const parameters = item.parameters.map(({ displayParts }) => ts.displayPartsToString(displayParts)).join(', ');
  const text =
    ts.displayPartsToString(item.prefixDisplayParts) + parameters + ts.displayPartsToString(item.suffixDisplayParts);
  return abridged(readable(text.replace(/\s*\n\s*/g, ' ')));
}

function lastExpression(file: TypeScript.SourceFile): TypeScript.Expression | undefined {
  const last = file.statements.at(-1);
  return last && ts.isExpressionStatement(last) ? last.expression : undefined;
}

export function typeOf(project: Project, code: string): string {
  project.draft(code);
  const { service, draftFile } = project;
  const { checker, file } = project.checked();
  const [problem] = [...service.getSyntacticDiagnostics(draftFile), ...service.getSemanticDiagnostics(draftFile)];
  if (problem) throw new TshellError('TYPE_ERROR', ts.flattenDiagnosticMessageText(problem.messageText, '\n'));
  const expression = lastExpression(file);
  if (!expression) throw new TshellError('BAD_COMMAND', ':type needs an expression, not a statement.');
  const type = checker.getTypeAtLocation(expression);
  const widened = type.isUnion() ? type : checker.getBaseTypeOfLiteralType(type);
  return checker.typeToString(widened, undefined, TYPE_FORMAT);
}
