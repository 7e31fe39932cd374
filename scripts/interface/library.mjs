// The library's exports and the shell's globals, one line for each member, with every type that those mention.
// Inherited members are listed under the class that users see, so that base classes stay ours to rearrange.
import { join } from 'node:path';
import ts from 'typescript';

const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType;
const NAMED_TYPE = ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias;

const oneLine = (text) =>
  text
    .replace(/\/\*\*.*?\*\//gs, '')
    .replace(/import\(['"].*?['"](, \{.*?\} \})?\)\./g, '')
    .replace(/\s+/g, ' ');

const isOurs = (node) => !node.getSourceFile().fileName.includes('/node_modules/');

const isPublic = (node) =>
  isOurs(node) &&
  !(node.name && ts.isPrivateIdentifier(node.name)) &&
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
  !ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');

export function describeLibrary(root) {
  const entries = ['src/cli/library.ts', 'src/shell/globals.ts'].map((name) => join(root, name));
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const program = ts.createProgram(entries, ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options);
  const checker = program.getTypeChecker();
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const [exported, ofGlobals] = entries.map((file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))),
  );
  /** Grows while it is walked. */
  const symbols = new Set(exported.map(resolved));

  function noteTypesIn(node) {
    if (ts.isBlock(node)) return;
    const symbol = ts.isTypeReferenceNode(node) && resolved(checker.getSymbolAtLocation(node.typeName));
    if (symbol && symbol.flags & NAMED_TYPE && symbol.declarations.every(isOurs)) symbols.add(symbol);
    ts.forEachChild(node, noteTypesIn);
  }

  function signatures(name, all) {
    const shown = all.filter(({ declaration }) => declaration && isPublic(declaration));
    for (const { declaration } of shown) noteTypesIn(declaration);
    return shown.map((each) => name + checker.signatureToString(each, each.declaration, FORMAT));
  }

  function member(owner, symbol) {
    const [node] = symbol.declarations;
    const name = node.name.getText().replace(/^(?!\[)/, '.');
    const isOptional = symbol.flags & ts.SymbolFlags.Optional;
    const type = checker.getTypeOfSymbol(symbol);
    if (symbol.flags & ts.SymbolFlags.Method) return signatures(owner + name, type.getCallSignatures());
    noteTypesIn(node);
    const isReadonly =
      ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Readonly ||
      (symbol.flags & ts.SymbolFlags.Accessor) === ts.SymbolFlags.GetAccessor;
    const text = node.type?.getText() ?? checker.typeToString(type, node, FORMAT);
    return [`${owner}${name}${isOptional ? '?' : ''}: ${text}${isReadonly ? ' (readonly)' : ''}`];
  }

  const members = (owner, type) => [
    ...signatures(owner, type.getCallSignatures()),
    ...signatures(`${owner}.new`, type.getConstructSignatures()),
    ...checker.getIndexInfosOfType(type).map((index) => `${owner}[${checker.typeToString(index.keyType)}]`),
    ...checker
      .getPropertiesOfType(type)
      .filter(({ declarations }) => declarations?.some(isPublic))
      .flatMap((symbol) => member(owner, symbol)),
  ];

  function describe(symbol) {
    const { name, flags } = symbol;
    const [node] = symbol.declarations;
    if (!(flags & NAMED_TYPE)) return members(name, checker.getTypeOfSymbol(symbol));
    const head =
      name + (node.typeParameters ? `<${node.typeParameters.map((each) => each.getText()).join(', ')}>` : '');
    if (!(flags & ts.SymbolFlags.TypeAlias)) {
      const isValue = exported.some((each) => resolved(each) === symbol && isExportedValue(each));
      const statics = isValue ? members(name, checker.getTypeOfSymbol(symbol)) : [];
      return [head, ...statics, ...members(name, checker.getDeclaredTypeOfSymbol(symbol))];
    }
    noteTypesIn(node);
    return [`${head} = ${node.type.getText()}`];
  }

  const isExportedValue = (symbol) => !ts.isTypeOnlyExportDeclaration(symbol.declarations[0]);
  const globals = checker.getDeclaredTypeOfSymbol(ofGlobals.find(({ name }) => name === 'Globals'));
  const types = [];
  for (const symbol of symbols) types.push(...describe(symbol).map(oneLine));
  return {
    "Exports of 'tshell'": exported.map((symbol) => `${isExportedValue(symbol) ? 'value' : 'type'} ${symbol.name}`),
    'Their members, and the types that they mention': types,
    'Globals of the shell': globals.getProperties().map(({ name }) => name),
  };
}
