// esbuild writes every top-level `const` of a bundle as `var`. V8 folds only real constants into optimised code, and the
// hash tables and codecs are a tenth slower without that.
import { parse } from 'acorn';
import { full } from 'acorn-walk';

/** Turns a top-level `var` into `const` where nothing of that name is declared by another `var` or assigned to. */
export function restoreConstants(source) {
  const program = parse(source, { ecmaVersion: 'latest' });
  const writes = new Map();
  const note = (target) =>
    full(target, ({ type, name }) => type === 'Identifier' && writes.set(name, (writes.get(name) ?? 0) + 1));
  full(program, (node) => {
    const target = node.type === 'UpdateExpression' ? node.argument : node.left;
    const isWrite = /^(Assignment|Update)Expression$|^For(In|Of)Statement$/.test(node.type);
    if (isWrite && target.type !== 'MemberExpression') note(target);
    if (node.kind === 'var') for (const { id } of node.declarations) note(id);
  });
  const isConstant = ({ id, init }) => init && writes.get(id.name) === 1;
  const starts = program.body
    .filter((it) => it.kind === 'var' && it.declarations.every(isConstant))
    .map((it) => it.start);
  return [0, ...starts]
    .map((start, i) => (i > 0 ? 'const' : '') + source.slice(i > 0 ? start + 3 : 0, starts[i]))
    .join('');
}
