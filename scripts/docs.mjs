// Writes the parts of docs/ that come from the source: the settings, and the tables of methods.
// With --check it writes nothing, and fails if a page is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';

const root = join(import.meta.dirname, '..');
const cell = (text) => text.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ');
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

async function settings() {
  const options = { absWorkingDir: root, bundle: true, platform: 'node', format: 'esm', write: false };
  const { outputFiles } = await build({ ...options, entryPoints: ['src/config/settings.ts'] });
  const { keys } = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`
  );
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
      if (!doc || !member.name) return [];
      const parameters = (member.parameters ?? [])
        .map((each) => each.name.getText() + (each.questionToken || each.initializer ? '?' : ''))
        .filter((each) => !/^(this|_?last)$/.test(each))
        .map((each) => (each === 'by' ? 'numPartitions?, partitionFunc?' : each));
      const call = ts.isMethodDeclaration(member) ? `(${parameters.join(', ')})` : '';
      return [[`\`${member.name.getText()}${call}\``, doc]];
    });
  });
  return table(['', 'does'], rows);
}

let isStale = false;
const MARKED = /(<!-- generated: (.+?) -->\n).*?(<!-- end -->)/gs;
const settingsTable = await settings();
for (const page of ['docs/settings.md', 'docs/api.md']) {
  const old = readFileSync(join(root, page), 'utf8');
  const fresh = old.replace(
    MARKED,
    (_, open, what, close) => `${open}${what === 'settings' ? settingsTable : methods(what.split(' '))}\n${close}`,
  );
  if (fresh === old) continue;
  if (!process.argv.includes('--check')) {
    writeFileSync(join(root, page), fresh);
    continue;
  }
  console.error(`${page} is stale. Run: npm run docs`);
  isStale = true;
}
process.exitCode = isStale ? 1 : 0;
