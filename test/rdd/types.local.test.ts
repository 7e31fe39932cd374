import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';

it('type-checks a program that imports tshell, and the word count', () => {
  const files = ['types/program.ts', '../../examples/word-count.ts'].map((name) => join(import.meta.dirname, name));
  const options = {
    strict: true,
    noEmit: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: ['node'],
  };
  const program = ts.createProgram(files, options);
  const own = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('node_modules'));
  // Bundled packages are not installed beside tshell, so its declarations must name none.
  const named = own.flatMap(({ text }) => ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName));
  expect(named.filter((name) => !/^(\.|node:|tshell$)/.test(name))).toEqual([]);
  const host = { getCanonicalFileName: String, getCurrentDirectory: process.cwd, getNewLine: () => '\n' };
  expect(
    ts.formatDiagnostics(
      own.flatMap((file) => program.getSemanticDiagnostics(file)),
      host,
    ),
  ).toBe('');
});
