import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blocksIn, pages, root } from './blocks.ts';
import { checkBlock } from './check.ts';
import { missingLine, promisedValues } from './shown.ts';

const anchorsOf = (markdown) =>
  [...markdown.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(pages)('$name', ({ name, text, blocks }) => {
  test('every block is found, and is well formed', () => {
    expect(text.match(/^[ >]*(```|~~~)[^`]*$/gm)?.length ?? 0).toBe(2 * blocks.length);
    for (const block of blocks) expect.soft(() => checkBlock(block), block.place).not.toThrow();
  });

  test('its links lead somewhere', () => {
    for (const [link, path, anchor] of text.matchAll(/(?<!')\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)/g)) {
      const file = join(root, path ? join(dirname(name), path) : name);
      expect.soft(existsSync(file), link).toBe(true);
      if (anchor) expect.soft(anchorsOf(readFileSync(file, 'utf8')), link).toContain(anchor);
    }
  });
});

test('the README links to every page', () => {
  const [readme, ...others] = pages;
  expect(others.map(({ name }) => name).filter((name) => !readme.text.includes(`](${name})`))).toEqual([]);
});

describe('the checks', () => {
  const NOT_RUN = '<!-- test: not run, a real site -->\n';
  const check = (marks, language, code) =>
    checkBlock(blocksIn(`${marks}\`\`\`${language}\n${code}\n\`\`\`\n`, 'page')[0]);

  test.each([
    ['sh', 'tshell --num-executor 2', 'unknown option'],
    ['sh', 'APP=$(tshell session begin)', 'unknown command'],
    ['sh', 'npm start -- --conf spark.executor.memroy=1g', 'to deeply equal'],
    ['sh', 'tshell doctor --executor-memory lots', 'cannot be "lots"'],
    ['sh', 'npm run nothing', 'nothing'],
    ['sh', 'node bench/nothing.mjs', 'there is no'],
    ['ts', ':nothing', 'nothing'],
    ['ts', 'sc.range(1 2)', 'Expected'],
    ['properties', 'tshell.nothing 1', 'no setting'],
  ])('find the fault in %s that is not run: %s', (language, code, message) => {
    expect(() => check(NOT_RUN, language, code)).toThrow(message);
  });

  test.each([
    ['text', 'a picture'],
    ['sh', 'npm test'],
    ['sh', 'tshell minicluster stop'],
    ['ts', "sc.textFile('https://example.com/a.txt')"],
    ['ts', ':jar a.b:c:1'],
  ])('ask for a mark on %s: %s', (language, code) => {
    expect(() => check('', language, code)).toThrow('test: not run');
    check(NOT_RUN, language, code);
  });

  test('compare shown output', () => {
    expect(missingLine('on executor 1 (node7)\nsum: …', 'first\non executor 2 (127.0.0.2)\nsum: 3')).toBeUndefined();
    expect(missingLine('a\nb', 'b\na')).toBe('b');
    expect(missingLine('45', '450')).toBe('45');
    expect(promisedValues("f() // [['a', 1]]\ng() // a remark")).toEqual(["[['a',1]]"]);
  });
});
