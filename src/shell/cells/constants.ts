/** Cells' constants are writable properties, so an assignment to one is caught before the cell runs, as tsc would. */
import { analyze } from 'eslint-scope';
import { located, type ParsedCell } from './parse.ts';

export function refuseAssignments(cell: ParsedCell, isConstant: (name: string) => boolean): void {
  const { scopes } = analyze(cell.program as Parameters<typeof analyze>[0], {
    ecmaVersion: 2022,
    sourceType: 'module',
  });
  for (const reference of scopes.flatMap(({ references }) => references)) {
    const { identifier, resolved, init } = reference;
    const isTopLevel = !resolved || resolved.scope.type === 'module';
    if (!reference.isWrite() || init || !isTopLevel || !isConstant(identifier.name)) continue;
    const error = Object.assign(new TypeError(`Assignment to constant variable ${identifier.name}.`), {
      remedy: `Declare it again, as in \`let ${identifier.name} = …\`.`,
    });
    throw located(error, cell, identifier.range?.[0] ?? 0);
  }
}
