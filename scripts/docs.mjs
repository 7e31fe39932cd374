// Writes what comes from the source: the tables of settings and methods in docs/, and the record of the public interface.
// With --check it writes nothing, and fails if a file is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { importSource } from './import-source.mjs';
import { describeLibrary } from './interface/library.mjs';

const root = join(import.meta.dirname, '..');
const cell = (text) => text.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ');
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

async function settings() {
  const { keys } = await importSource('src/config/settings.ts');
  const rows = Object.keys(keys)
    .sort()
    .map((name) => {
      const { default: preset, doc, aliases = [] } = keys[name];
      const also = aliases.length ? ` Also ${aliases.map((alias) => `\`${alias}\``).join(', ')}.` : '';
      return [`\`${name}\``, preset ? `\`${preset}\`` : '', doc + also];
    });
  return table(['setting', 'default', 'meaning'], rows);
}

/** The documented members of the classes in these files of src/rdd. */
function methods(files) {
  const rows = files.flatMap((name) => {
    const text = readFileSync(join(root, `src/rdd/${name}.ts`), 'utf8');
    const source = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
    const members = source.statements.filter(ts.isClassDeclaration).flatMap((each) => [...each.members]);
    return members.flatMap((member) => {
      const doc = member.jsDoc?.at(-1)?.comment;
      if (!doc || !member.name || ts.isPrivateIdentifier(member.name)) return [];
      const parameters = (member.parameters ?? [])
        .map((each) => each.name.getText() + (each.questionToken || each.initializer ? '?' : ''))
        .filter((each) => !/^(this|_?last)$/.test(each))
        .map((each) => (each === 'by' ? 'numPartitions?, partitionFunc?' : each));
      const call = ts.isMethodDeclaration(member) ? `(${parameters.join(', ')})` : '';
      return [[`\`${member.name.getText()}${call}\``, doc]];
    });
  });
  return table(['member', 'does'], rows);
}

async function publicInterface() {
  const { describeProduct } = await importSource('scripts/interface/product.ts');
  const eventLogs = join(root, 'test/compatibility/fixtures/version-1/events');
  const sections = Object.entries({ ...describeLibrary(root), ...(await describeProduct(eventLogs)) });
  const head =
    'The public interface of tshell. `npm run docs` writes this file; compatibility.md says what may change in it.\n';
  return [head, ...sections.map(([title, lines]) => `# ${title}\n\n${[...new Set(lines)].sort().join('\n')}\n`)].join(
    '\n',
  );
}

/** Gives the lines that it had and no longer has. */
function update(name, rewrite) {
  const old = readFileSync(join(root, name), 'utf8');
  const fresh = rewrite(old);
  if (fresh === old) return [];
  if (process.argv.includes('--check')) {
    console.error(`${name} is stale. Run: npm run docs`);
    process.exitCode = 1;
  } else writeFileSync(join(root, name), fresh);
  const kept = new Set(fresh.split('\n'));
  return old.split('\n').filter((line) => !kept.has(line));
}

const MARKED = /(<!-- generated: (.+?) -->\n).*?(<!-- end -->)/gs;
const settingsTable = await settings();
const filled = (_, open, what, close) =>
  `${open}${what === 'settings' ? settingsTable : methods(what.split(' '))}\n${close}`;
for (const page of ['docs/settings.md', 'docs/api.md']) update(page, (old) => old.replace(MARKED, filled));

const record = await publicInterface();
const gone = update('docs/interface.txt', () => record);
if (gone.length) console.error(`These have changed or gone. See docs/compatibility.md.\n  ${gone.join('\n  ')}`);
