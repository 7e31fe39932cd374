/** TypeScript's language service over the cells, tshell's own declarations, and the working folder's modules. */

import { basename, dirname, join } from 'node:path';
import type TypeScript from 'typescript';
import { distFile } from '../../config/layout.ts';
import { GLOBAL_NAMES } from '../syntax.ts';
import { CellModules } from './cell-modules.ts';
import { nodeTypesFile, ts } from './typescript.ts';

export class Project {
  readonly cells = new CellModules();
  readonly service: TypeScript.LanguageService;
  /** The file that holds the code being asked about. */
  readonly draftFile: string;
  private readonly own = new Map<string, string>();
  private version = 0;

  constructor(cwd: string, typesDir = distFile('types')) {
    this.draftFile = join(cwd, '__draft.ts');
    const globalsFile = join(cwd, '__globals.d.ts');
    const globals = JSON.stringify(join(typesDir, 'shell/globals.js'));
    const declare = (name: string): string => `declare const ${name}: import(${globals}).Globals['${name}'];`;
    this.own.set(this.draftFile, '');
    this.own.set(
      globalsFile,
      `${GLOBAL_NAMES.map(declare).join('\n')}
       type RDD<T> = import(${JSON.stringify(join(typesDir, 'rdd/rdd.js'))}).RDD<T>;`,
    );
    const virtual = (file: string): string | undefined =>
      this.own.get(file) ??
      (dirname(file) === dirname(this.draftFile) ? this.cells.texts.get(basename(file, '.ts')) : undefined);
    const read = (file: string): string | undefined => virtual(file) ?? ts.sys.readFile(file);
    const options: TypeScript.CompilerOptions = {
      target: ts.ScriptTarget.ES2023,
      lib: ['lib.es2023.d.ts'],
      module: ts.ModuleKind.Preserve,
      strict: true,
      noImplicitAny: false,
      noEmit: true,
      allowJs: true,
      allowImportingTsExtensions: true,
      skipLibCheck: true,
      types: [],
      paths: { tshell: [join(typesDir, 'cli/library.d.ts')] },
    };
    this.service = ts.createLanguageService({
      getCompilationSettings: () => options,
      getProjectVersion: () => `${this.version}.${this.cells.texts.size}`,
      getScriptFileNames: () => [nodeTypesFile, globalsFile, this.draftFile],
      getScriptVersion: (file) => {
        if (file === this.draftFile) return String(this.version);
        const isFixed = file.includes('/node_modules/') || virtual(file) !== undefined;
        return isFixed ? '' : String(ts.sys.getModifiedTime?.(file)?.getTime());
      },
      getScriptSnapshot: (file) => {
        const text = read(file);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => cwd,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      fileExists: (file) => virtual(file) !== undefined || ts.sys.fileExists(file),
      readFile: read,
      realpath: ts.sys.realpath,
    });
  }

  /** Makes `code` the draft, and gives the offset in the draft at which it starts. */
  draft(code: string): number {
    const { text, shift } = this.cells.draft(code);
    if (text !== this.own.get(this.draftFile)) this.version++;
    this.own.set(this.draftFile, text);
    return shift;
  }

  checked(): { checker: TypeScript.TypeChecker; file: TypeScript.SourceFile } {
    const program = this.service.getProgram();
    const file = program?.getSourceFile(this.draftFile);
    if (!program || !file) throw new Error('The language service has no draft');
    return { checker: program.getTypeChecker(), file };
  }
}
