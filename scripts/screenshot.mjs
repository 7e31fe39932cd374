// Makes docs/prompt.svg: drives the built tshell in a pseudo-terminal, and draws the screen cell for cell.
// Usage: node scripts/screenshot.mjs [tshell's flags]. Without flags it runs on the minicluster.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importTerminal } from './import-terminal.mjs';

const root = join(import.meta.dirname, '..');
const [COLUMNS, ROWS] = [84, 40];
const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 17, 16];
const [BACKGROUND, FOREGROUND] = ['#1b1e24', '#dcdfe4'];
const PALETTE = { 1: '#f07178', 2: '#98c379', 5: '#c792ea', 6: '#56c2d6' };

const CELLS = [
  `const counts = sc.textFile('file://' + process.cwd() + '/docs/*.md')
  .flatMap(line => line.toLowerCase().match(/[a-z]{7,}/g) ?? [])
  .map(word => [word, 1]).reduceByKey((a, b) => a + b)`,
  'counts.map(([word, uses]) => ({ word, uses })).describe()',
  'plot.bar(counts.top(5, ([, uses]) => uses))',
];
const JOB = `sc.range(0, 40, 1, 40).foreach(async part => {
  if (part % 12 === 0) console.log('scoring part', part)
  await new Promise(done => setTimeout(done, 300))
})`;

function styleOf(cell) {
  const fill = cell.isFgPalette() ? ` fill="${PALETTE[cell.getFgColor()]}"` : '';
  return fill + (cell.isBold() ? ' font-weight="bold"' : '') + (cell.isDim() ? ' opacity=".55"' : '');
}

const position = (column) => (MARGIN + column * CELL_WIDTH).toFixed(1);

/** Every word is given its place and its length, since the viewer's font may have other widths. */
function drawRow(line, row) {
  const words = [];
  for (let column = 0; column < COLUMNS; column++) {
    const cell = line.getCell(column);
    if (!cell.getChars().trim()) continue;
    const [last, style] = [words.at(-1), styleOf(cell)];
    if (last?.style === style && last.column + last.text.length === column) last.text += cell.getChars();
    else words.push({ style, column, text: cell.getChars() });
  }
  const draw = ({ style, column, text }) => {
    const place = `x="${position(column)}" y="${MARGIN + row * CELL_HEIGHT + 13}"`;
    const escaped = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
    return `<text ${place} textLength="${(text.length * CELL_WIDTH).toFixed(1)}"${style}>${escaped}</text>`;
  };
  return words.map(draw).join('');
}

function drawScreen(terminal) {
  const buffer = terminal.emulator.buffer.active;
  const rows = terminal.screen().split('\n');
  const [width, height] = [Math.ceil(COLUMNS * CELL_WIDTH) + 2 * MARGIN, rows.length * CELL_HEIGHT + 2 * MARGIN];
  const cursor = `x="${position(buffer.cursorX)}" y="${MARGIN + buffer.cursorY * CELL_HEIGHT}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>tshell counts words, draws a table and a chart, and runs a job while the next line is typed</title>
<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>
<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14" fill="${FOREGROUND}">
${rows.map((_, row) => drawRow(buffer.getLine(buffer.baseY + row), row)).join('\n')}
<rect ${cursor} width="2" height="${CELL_HEIGHT}"/>
</g>
</svg>
`;
}

const flags = process.argv.length > 2 ? process.argv.slice(2) : ['--master', 'yarn', '--minicluster'];
const { openTerminal } = await importTerminal();
const { HADOOP_CONF_DIR } = process.env;
const terminal = await openTerminal(flags, { columns: COLUMNS, rows: ROWS, cwd: root, env: { HADOOP_CONF_DIR } });
try {
  await terminal.waitFor('●');
  for (const cell of CELLS) await terminal.run(cell);
  terminal.type('counts.sortBy(');
  await terminal.waitFor(/sortBy\(\n {2}sortBy/);
  terminal.press('ctrl-u');
  await terminal.start(JOB);
  terminal.type('counts.take(');
  const picture = await terminal.until(
    () => /part 24\n.*left\n.*take\(\n {2}take/.test(terminal.screen()) && drawScreen(terminal),
  );
  writeFileSync(join(root, 'docs/prompt.svg'), picture);
} finally {
  await terminal.close();
}
