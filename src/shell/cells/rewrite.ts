/**
 * Turns a cell into the body of an async function whose top-level declarations are plain assignments to the shell's
 * variables. That is what lets any name be declared again as anything, and lets old functions see new values.
 *
 *     const a = await f(); a + 1     becomes     0, a = await $live(f()); $declared(0); return { value: (a + 1) }
 *
 * Functions inside the cell keep their text, because that text is what travels to executors.
 */
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { AnyNode, ImportDeclaration, Pattern, VariableDeclaration } from 'acorn';
import { ancestor } from 'acorn-walk';
import { CellEdits } from './edits.ts';
import { located, type ParsedCell } from './parse.ts';

export interface Declaration {
  readonly names: readonly string[];
  readonly isConstant: boolean;
}

export interface Rewritten {
  readonly edits: CellEdits;
  /** The body calls `$declared(i)` once the i-th of these has its values. */
  readonly declarations: Declaration[];
  /** Names declared by a `var` inside a block or a loop. */
  readonly hoisted: string[];
  /** Left out of the body: they take effect before it runs. */
  readonly imports: ImportDeclaration[];
  readonly functions: { readonly name: string; readonly start: number; readonly end: number }[];
}

function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((part) => namesIn(part.type === 'RestElement' ? part : part.value));
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    default:
      return [];
  }
}

const declaredBy = (node: VariableDeclaration): string[] => node.declarations.flatMap(({ id }) => namesIn(id));
const hasOwnScope = ({ type }: AnyNode): boolean => type.includes('Function') || type === 'StaticBlock';

/** What `import.meta` stands for. Typed code is taken to be in the working folder, from where its imports resolve. */
function metaOf(file: string): string {
  const filename = resolve(file);
  return `Object(${JSON.stringify({ url: pathToFileURL(filename), filename, dirname: dirname(filename) })})`;
}

/** Everything that is not a top-level statement. Children are visited first, as `CellEdits.wrap` needs. */
function rewriteInside({ program, file }: ParsedCell, { edits, hoisted }: Rewritten): void {
  ancestor(program, {
    ImportExpression: (node) => edits.wrap(node.start, node.end, '__', ''),
    MetaProperty({ meta, start, end }) {
      if (meta.name !== 'import') return;
      edits.blank(start, end);
      edits.wrap(start, end, metaOf(file), '');
    },
    AwaitExpression(node, _, parents) {
      if (!parents.some(hasOwnScope)) edits.wrap(node.start + 'await'.length, node.end, ' $live(', ')');
    },
    ForOfStatement(node, _, parents) {
      if (node.await && !parents.some(hasOwnScope)) edits.wrap(node.right.start, node.right.end, ' $liveEach(', ')');
    },
    VariableDeclaration(node, _, parents) {
      const parent = parents[parents.length - 2];
      const isTopLevel = parent.type === 'Program' || parent.type === 'ExportNamedDeclaration';
      if (node.kind !== 'var' || isTopLevel || parents.some(hasOwnScope)) return;
      hoisted.push(...declaredBy(node));
      edits.blank(node.start, node.start + 'var'.length, 'left' in parent && parent.left === node ? '' : '0,');
    },
  });
}

/** An enum is compiled to `var E;` and this, which would add to an old `E` and not replace it. */
const ENUM_BODY = /^\s*\(function \([^)]+\) \{/;

function rewriteStatement(node: AnyNode, cell: ParsedCell, result: Rewritten): void {
  const { edits, declarations } = result;
  const declare = (names: string[], isConstant: boolean): string =>
    `;$declared(${declarations.push({ names, isConstant }) - 1});`;
  switch (node.type) {
    case 'VariableDeclaration': {
      const keepsValue = node.kind === 'var' && !ENUM_BODY.test(cell.code.slice(node.end, node.end + 200));
      edits.blank(node.start, node.start + node.kind.length, '0,');
      for (const { init, start, end } of node.declarations) {
        if (!init && !keepsValue) edits.wrap(start, end, '', '=void 0');
      }
      edits.wrap(node.start, node.end, '', declare(declaredBy(node), node.kind === 'const'));
      return;
    }
    case 'ClassDeclaration':
      edits.wrap(node.start, node.end, node.id ? `;${node.id.name}=` : ';0,', declare(namesIn(node.id), false));
      return;
    case 'FunctionDeclaration':
      if (node.id) result.functions.push({ name: node.id.name, start: node.start, end: node.end });
      edits.wrap(node.start, node.end, ';void ', ';');
      return;
    case 'ImportDeclaration':
      result.imports.push(node);
      edits.blank(node.start, node.end, ';');
      return;
    // So that a module's text can be pasted or loaded: what it would export becomes variables.
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
    case 'ExportAllDeclaration': {
      if ('source' in node && node.source) {
        throw located(new SyntaxError('A cell cannot export from a module; import from it instead'), cell, node.start);
      }
      const inner = 'declaration' in node ? node.declaration : undefined;
      if (inner && !inner.type.endsWith('Declaration')) {
        edits.blank(node.start, cell.code.indexOf('default', node.start) + 'default'.length, ';0,');
        return;
      }
      edits.blank(node.start, inner?.start ?? node.end, ';');
      if (inner) rewriteStatement(inner, cell, result);
    }
  }
}

export function rewriteCell(cell: ParsedCell): Rewritten {
  const edits = new CellEdits(cell.code);
  const result: Rewritten = { edits, declarations: [], hoisted: [], imports: [], functions: [] };
  rewriteInside(cell, result);
  for (const statement of cell.program.body) rewriteStatement(statement, cell, result);
  const last = cell.program.body.findLast(({ type }) => type !== 'EmptyStatement');
  if (last?.type === 'ExpressionStatement') {
    // Boxed, or the async function would wait for a promise that the user only wanted to see.
    edits.wrap(last.start, last.end - Number(cell.code[last.end - 1] === ';'), ';return {value:(', ')}');
  }
  return result;
}
