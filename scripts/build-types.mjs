// Writes the declarations that programs and the prompt's completion read, and none of the others.
import { join, resolve } from 'node:path';
import ts from 'typescript';

const LIBRARY = 'cli/library.ts';
const ENTRIES = [LIBRARY, 'shell/globals.ts'];
/** Whatever `types` and `lib` a program's own tsconfig.json names. */
const NEEDS = '/// <reference types="node" />\n/// <reference lib="es2023" />\n';

export function buildTypes(root) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const extra = { declaration: true, emitDeclarationOnly: true, noCheck: true };
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root, extra);
  const files = new Set(ENTRIES.map((entry) => join(root, 'src', entry)));
  const program = ts.createProgram([...files], options);
  // The set grows by what each declaration file imports, which is far less than its source does.
  for (const file of files) {
    const { emitSkipped, diagnostics } = program.emit(program.getSourceFile(file), (path, text) => {
      ts.sys.writeFile(path, file.endsWith(LIBRARY) ? NEEDS + text : text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith('.')) files.add(resolve(file, '..', fileName));
      }
    });
    if (emitSkipped) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  }
}
