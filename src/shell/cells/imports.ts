/** A cell's static imports, which become variables before its code runs. */
import type { ImportDeclaration } from 'acorn';
import { userFrames } from '../../errors/frames.ts';
import { located, type ParsedCell } from './parse.ts';

export const importedNames = ({ specifiers }: ImportDeclaration): string[] => specifiers.map(({ local }) => local.name);

/** Types leave no trace in a module, so a missing name that is spelled like one is passed over. */
const LOOKS_LIKE_TYPE = /^[A-Z](?![A-Z\d]*_)/;

export async function importValues(
  node: ImportDeclaration,
  cell: ParsedCell,
  load: (specifier: string) => Promise<object>,
): Promise<Map<string, unknown>> {
  const specifier = String(node.source.value);
  const module = (await load(specifier).catch((error) => {
    // An error in the module's own code already points at that.
    throw error instanceof Error && userFrames(error.stack).length === 0
      ? located(error, cell, node.source.start)
      : error;
  })) as Record<string, unknown>;
  const values = new Map<string, unknown>();
  for (const part of node.specifiers) {
    if (part.type === 'ImportNamespaceSpecifier') {
      values.set(part.local.name, module);
      continue;
    }
    const imported = part.type === 'ImportSpecifier' ? part.imported : undefined;
    const name = imported?.type === 'Identifier' ? imported.name : String(imported?.value ?? 'default');
    if (name in module) values.set(part.local.name, module[name]);
    else if (!LOOKS_LIKE_TYPE.test(name)) {
      throw located(new SyntaxError(`'${specifier}' has no export named '${name}'`), cell, part.start);
    }
  }
  return values;
}
