/**
 * Rewrites an ES module as a generator function, keeping its lines. Node's own loader can neither forget a module nor
 * load one from memory while a task waits, and a shell needs both.
 *
 * The generator declares its exports and yields; resumed with the namespaces of its imports, it runs the module.
 * Exports are getters and imports are read at each use, so bindings are live and cycles work as in Node.
 */
import { basename } from 'node:path';
import type * as acorn from 'acorn';
import { simple } from 'acorn-walk';
import { analyze } from 'eslint-scope';
import type * as estree from 'estree';
import type { Edits } from '../../codec/code/syntax.ts';
import type { StaticImport } from './evaluate.ts';

const DEFAULT = '$default';

const nameOf = (node: acorn.Identifier | acorn.Literal) =>
  node.type === 'Identifier' ? node.name : String(node.value);
const member = (object: string, name: string) =>
  /^[\w$]+$/.test(name) && !/^\d/.test(name) ? `${object}.${name}` : `${object}[${JSON.stringify(name)}]`;

function exportDefault({ start, end, declaration }: acorn.ExportDefaultDeclaration, edits: Edits): string {
  const keywords = { start, end: start + 'export default'.length };
  const id = declaration.type.endsWith('Declaration') && (declaration as acorn.Function).id;
  edits.replace(keywords, id ? ';' : `;var ${DEFAULT}=`);
  if (!id) edits.insert(end, ';');
  return id ? id.name : DEFAULT;
}

export function rewriteEsm(program: acorn.Program, edits: Edits): { head: string; imports: StaticImport[] } {
  const scopes = analyze(program as estree.Node as estree.Program, {
    ecmaVersion: 2022,
    sourceType: 'module',
    ignoreEval: true,
  });
  const declaredBy = (node: acorn.Node) => scopes.getDeclaredVariables(node as estree.Node);
  const imports: (StaticImport & { variable: string })[] = [];
  const imported = new Map<string, string>();
  const exported = new Map<string, string>();
  const shorthands = new Set<number>();
  simple(program, {
    Property(node) {
      if (node.shorthand) shorthands.add(node.start);
    },
  });

  function link(source: acorn.Literal, names: string[], exportsAll = false): string {
    const specifier = String(source.value);
    const variable = `import_${basename(specifier).replace(/\.\w+$|\W/g, '')}${imports.length}`;
    imports.push({ specifier, names, exportsAll, variable });
    return variable;
  }

  function importDeclaration(node: acorn.ImportDeclaration): void {
    const names = node.specifiers.map((it) =>
      it.type === 'ImportSpecifier'
        ? nameOf(it.imported)
        : it.type === 'ImportDefaultSpecifier'
          ? 'default'
          : undefined,
    );
    const from = link(
      node.source,
      names.filter((name) => name !== undefined),
    );
    node.specifiers.forEach((specifier, i) => {
      const name = names[i];
      const read = name === undefined ? from : member(from, name);
      imported.set(specifier.local.name, read);
      for (const { identifier } of declaredBy(specifier)[0].references) {
        const use = identifier as estree.Node as acorn.Identifier;
        edits.replace(use, shorthands.has(use.start) ? `${use.name}: ${read}` : read);
      }
    });
  }

  for (const node of program.body) {
    if (node.type === 'ExportDefaultDeclaration') exported.set('default', exportDefault(node, edits));
    else if (node.type === 'ExportNamedDeclaration' && node.declaration) {
      edits.replace({ start: node.start, end: node.declaration.start }, ';');
      const topLevel = declaredBy(node.declaration).filter(({ scope }) => scope.type === 'module');
      for (const { name } of topLevel) exported.set(name, name);
    } else if (node.type === 'ExportNamedDeclaration') {
      const from = node.source && link(node.source, []);
      for (const it of node.specifiers) {
        exported.set(nameOf(it.exported), from ? member(from, nameOf(it.local)) : nameOf(it.local));
      }
      edits.replace(node, ';');
    } else if (node.type === 'ExportAllDeclaration') {
      const from = link(node.source, [], !node.exported);
      if (node.exported) exported.set(nameOf(node.exported), from);
      edits.replace(node, ';');
    } else if (node.type === 'ImportDeclaration') {
      importDeclaration(node);
      edits.replace(node, ';');
    }
  }
  const getters = [...exported].map(
    ([name, local]) => `[${JSON.stringify(name)}]: () => ${imported.get(local) ?? local}`,
  );
  const variables = imports.map(({ variable }) => variable);
  return {
    head: `"use strict"; $export({ ${getters.join(', ')} }); const [${variables.join(', ')}] = yield;`,
    imports,
  };
}
