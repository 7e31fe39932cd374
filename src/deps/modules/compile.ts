/** Turns the text of a local module into JavaScript that any thread can run with no compiler. */
import { extname } from 'node:path';
import { type Node, type Program, parse } from 'acorn';
import { ancestor } from 'acorn-walk';
import { stripTypes } from '../../closure/strip-types.ts';
import { IMPORT, IMPORT_META } from '../../codec/code/analyse.ts';
import { exposePrivateFields } from '../../codec/code/private-syntax.ts';
import { forgetShifts } from '../../codec/code/shifts.ts';
import { Edits, parseLoosely } from '../../codec/code/syntax.ts';
import { messageOf, TshellError } from '../../errors/error.ts';
import { rewriteEsm } from './esm.ts';
import type { CompiledModule } from './evaluate.ts';

function parseModule(code: string): { program: Program; isModule: boolean } {
  try {
    return { program: parse(code, { ecmaVersion: 'latest', sourceType: 'module', ranges: true }), isModule: true };
  } catch (error) {
    const program = parseLoosely(code);
    if (program.body.some(({ type }) => /^(Import|Export)/.test(type))) throw error;
    return { program, isModule: false };
  }
}

function compileScript(file: string, code: string): CompiledModule {
  const { program, isModule } = parseModule(code);
  const edits = new Edits(code);
  const mentions = new Set<string>();
  let isAsync = false;
  let isEsm = /\.m[jt]s$/.test(file) || program.body.some(({ type }) => /^(Import|Export)/.test(type));
  const noteAwait = (ancestors: Node[]) => {
    isAsync ||= !ancestors.some(({ type }) => type.includes('Function'));
  };
  ancestor(program, {
    AwaitExpression: (_, __, ancestors) => noteAwait(ancestors),
    ForOfStatement: (node, _, ancestors) => node.await && noteAwait(ancestors),
    ImportExpression({ start, source }) {
      edits.replace({ start, end: start + IMPORT.length }, IMPORT);
      if (source.type === 'Literal') mentions.add(String(source.value));
    },
    MetaProperty(node) {
      if (node.meta.name !== 'import') return;
      edits.replace(node, IMPORT_META);
      isEsm = true;
    },
    CallExpression({ callee, arguments: [first] }) {
      const isRequire = callee.type === 'Identifier' && callee.name === 'require';
      if (isRequire && first?.type === 'Literal') mentions.add(String(first.value));
    },
  });
  const esm = isModule && (isEsm || isAsync) ? rewriteEsm(program, edits) : undefined;
  const head = esm ? `${isAsync ? 'async ' : ''}function* ($export) { ${esm.head}` : 'function (exports, module) {';
  forgetShifts(file);
  const body = edits.result({ file, firstLine: 1, pass: 'imports' });
  const wrapped = `(require, __filename, __dirname, ${IMPORT}, ${IMPORT_META}) => ${head}\n${body}\n}`;
  return {
    format: esm ? (isAsync ? 'async' : 'esm') : 'commonjs',
    code: exposePrivateFields(wrapped, { file, firstLine: 0 }),
    imports: esm?.imports ?? [],
    mentions: [...mentions],
  };
}

export function compileModule(file: string, source: string): CompiledModule {
  const text = source.replace(/^#!/, '//');
  try {
    if (extname(file).toLowerCase() !== '.json') {
      return compileScript(file, /\.[cm]?ts$/i.test(file) ? stripTypes(text, { dropUnusedImports: true }) : text);
    }
    JSON.parse(text);
    return { format: 'json', code: text, imports: [], mentions: [] };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new TshellError('BAD_MODULE', `Cannot load ${file}: ${messageOf(error)}`, {
      remedy: 'Mend the file and import it again.',
    });
  }
}
