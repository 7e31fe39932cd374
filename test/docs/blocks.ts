// Finds the fenced blocks of the manual, and the `<!-- test: … -->` comments above them. CONTRIBUTING.md lists those.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '../..');

const FENCED = /((?:^ *<!-- test:(?:(?!-->)[\s\S])*-->\s*\n)*)^( *)(`{3,}|~{3,})(\w*).*\n([\s\S]*?)^ *\3 *$/gm;
const MARK = /^(not run|secure|flags|before)\b[,\s]*([\s\S]*)$/;

function kindOf(language, code) {
  if (code.startsWith('tshell> ')) return 'transcript';
  if (['sh', 'bash'].includes(language)) return 'commands';
  if (['ts', 'js'].includes(language)) return /\bcreateContext\b.* from 'tshell'/.test(code) ? 'program' : 'cells';
  return language || 'text';
}

function marksOf(comments, place) {
  const marks = [...comments.matchAll(/<!-- test:([\s\S]*?)-->/g)].map(([, text]) => {
    const [, name, value] = MARK.exec(text.trim()) ?? [];
    if (!name || (name !== 'secure' && !value)) throw new Error(`${place}: cannot read the mark "${text.trim()}"`);
    return [name, value];
  });
  return Object.fromEntries(marks);
}

/** `{ place, kind, code, marks }` for each block, in order. */
export function blocksIn(markdown, page) {
  return [...markdown.matchAll(FENCED)].map(({ 1: comments, 2: indent, 4: language, 5: body, index }) => {
    const place = `${page}:${markdown.slice(0, index + comments.length).split('\n').length}`;
    const code = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    return { place, kind: kindOf(language, code), code, marks: marksOf(comments, place) };
  });
}

const inDocs = readdirSync(join(root, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));

export const pages = ['README.md', 'CONTRIBUTING.md', ...inDocs.map((name) => `docs/${name}`)].map((name) => {
  const text = readFileSync(join(root, name), 'utf8');
  return { name, text, blocks: blocksIn(text, name) };
});

/** The pages that have blocks to run on the secure minicluster, or on the plain one, with only those blocks. */
export function pagesToRun({ secure }) {
  const runs = ({ marks }) => !('not run' in marks) && 'secure' in marks === secure;
  return pages.map(({ name, blocks }) => ({ name, blocks: blocks.filter(runs) })).filter(({ blocks }) => blocks.length);
}

/** What was typed after each prompt of a transcript, and the lines shown below it. */
export function exchangesOf(transcript) {
  return transcript
    .split(/^tshell> /m)
    .slice(1)
    .map((text) => {
      const [typed] = /^.*\n(?: +\.\.\.> .*\n)*/.exec(text);
      return { cell: typed.replace(/^ +\.\.\.> /gm, ''), shown: text.slice(typed.length) };
    });
}

/** A program whose first line is `// job.ts` is that file, for the commands of every page. */
export const fileNameOf = (code) => /^\/\/ ([\w-]+\.[jt]s)$/m.exec(code)?.[1];
