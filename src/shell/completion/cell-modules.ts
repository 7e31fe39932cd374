/**
 * Cells as the compiler sees them. Each is a module that imports the names it uses from the cells that last declared
 * them, and exports its own. So a name can be declared again with another type, and no cell is ever checked twice.
 */
import type TypeScript from 'typescript';
import type { PastCell } from '../services.ts';
import { continuingLastValue, LAST_VALUE } from '../syntax.ts';
import { ts } from './typescript.ts';

/** A letter that nobody types. It replaces the first of a name that must stand aside, so that no offset changes. */
export const ASIDE = '\u01c3';

function parse(code: string): readonly TypeScript.Statement[] {
  return ts.createSourceFile('cell.ts', code, ts.ScriptTarget.Latest, true).statements;
}

function typesDeclaredBy(statement: TypeScript.Statement): string[] {
  if (ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement)) return [statement.name.text];
  const bindings = ts.isImportDeclaration(statement) ? statement.importClause?.namedBindings : undefined;
  return bindings && ts.isNamedImports(bindings) ? bindings.elements.map(({ name }) => name.text) : [];
}

function mentions(node: TypeScript.Node, name: string): boolean {
  if (ts.isIdentifier(node)) return node.text === name;
  if (ts.isPropertyAccessExpression(node)) return mentions(node.expression, name);
  return !ts.isFunctionLike(node) && ts.forEachChild(node, (child) => mentions(child, name)) === true;
}

/** A leading brace starts an object, if it can. */
function asStatements(code: string): string {
  const isObject = /^\s*\{/.test(code) && !/^\s*\{\s*(?:const|let|var|if|for)\s/.test(code);
  return isObject ? `(${code.replace(/;\s*$/, '')}\n)` : continuingLastValue(code);
}

export class CellModules {
  /** By module name. */
  readonly texts = new Map<string, string>();
  /** For each name, what to import from where. */
  private readonly owners = new Map<string, { module: string; exported: string }>();
  private ownsUnderscore = false;

  has(name: string): boolean {
    return this.owners.has(name);
  }

  remember({ code: typed, declared, succeeded, hasValue }: PastCell): void {
    const module = `__cell${this.texts.size + 1}`;
    const { code, renamed } = this.withOldValues(asStatements(typed));
    const statements = parse(code);
    const names = [...new Set([...declared, ...(succeeded ? statements.flatMap(typesDeclaredBy) : [])])];
    const words = new Set(code.match(/[\p{ID_Continue}$]+/gu));
    const header = this.imports((name) => words.has(name) && (renamed.has(name) || !names.includes(name)));
    const exported = names.map((name) => `${renamed.get(name) ?? name} as ${ASIDE}${ASIDE}${name}`);
    const last = statements.findLast((statement) => !ts.isEmptyStatement(statement));
    const value = hasValue && last && ts.isExpressionStatement(last) ? last.expression.getText() : 'undefined';
    this.texts.set(module, `${header}${code}\n;export { ${exported} }; export let ${ASIDE}$ = (${value}\n);`);

    for (const name of names) this.owners.set(name, { module, exported: `${ASIDE}${ASIDE}${name}` });
    this.ownsUnderscore ||= declared.includes('_');
    const lastValue = hasValue ? { module, exported: `${ASIDE}$` } : this.owners.get(declared.at(-1) ?? '');
    if (lastValue && succeeded) this.owners.set(LAST_VALUE, lastValue);
    if (lastValue && hasValue && !this.ownsUnderscore) this.owners.set('_', lastValue);
  }

  forget(): void {
    this.owners.clear();
    this.ownsUnderscore = false;
  }

  /** The module for code that is being typed. `shift` is how far into it that code starts. */
  draft(typed: string): { text: string; shift: number } {
    const statements = asStatements(typed);
    const { code, renamed } = this.withOldValues(statements);
    const own = new Set(parse(code).flatMap((statement) => bindingsOf(statement).map(({ text }) => text)));
    const header = this.imports((name) => renamed.has(name) || !own.has(name));
    const prefix = statements.startsWith('(') && !typed.startsWith('(') ? 1 : statements.length - typed.length;
    return { text: header + code, shift: header.length + prefix };
  }

  private imports(isWanted: (name: string) => boolean): string {
    const lines = [...this.owners]
      .filter(([name]) => isWanted(name))
      .map(([name, { module, exported }]) => `import { ${exported} as ${name} } from './${module}';`);
    return `${lines.join('')}export {};\n`;
  }

  /** In `const rows = rows.filter(…)` the second is the old variable, so the new one stands aside. */
  private withOldValues(typed: string): { code: string; renamed: Map<string, string> } {
    const renamed = new Map<string, string>();
    let code = typed;
    for (const name of parse(typed).flatMap(bindingsOf)) {
      const value = ts.isVariableDeclaration(name.parent) && name.parent.initializer;
      if (!value || !this.owners.has(name.text) || !mentions(value, name.text)) continue;
      renamed.set(name.text, ASIDE + name.text.slice(1));
      code = code.slice(0, name.getStart()) + ASIDE + code.slice(name.getStart() + 1);
    }
    return { code, renamed };
  }
}

function bindingsOf(node: TypeScript.Node): TypeScript.Identifier[] {
  if (ts.isIdentifier(node)) return [node];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(({ name }) => bindingsOf(name));
  if (ts.isBindingName(node) && 'elements' in node) return [...node.elements].flatMap(bindingsOf);
  const isNamed = ts.isBindingElement(node) || ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node);
  return isNamed && node.name ? bindingsOf(node.name) : [];
}
