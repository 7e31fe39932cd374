import { expect, test } from 'vitest';
import { classpathText, conflictsText, mergeFindings, whichText } from '../../../src/shell/commands/classpath-text.ts';

const entry = (name, hash = `${name}-hash`) => ({ name, hash, version: '1', origin: `/lib/${name}`, state: 'jar' });
const on = (sides, entries) => ({ sides, answer: { java: 17, entries } });
const marked = (text) => [...text.matchAll(/^\* \d+ +(\S+)/gm)].map((match) => match[1]);

test(':classpath marks what one executor has in another version, in another place, or alone', () => {
  const usual = on(['driver', '1'], [entry('a'), entry('b'), entry('c')]);
  expect(marked(classpathText([usual]))).toEqual([]);
  expect(marked(classpathText([usual, on(['2'], [entry('a'), entry('b', 'other'), entry('c')])]))).toEqual(['b', 'b']);
  expect(marked(classpathText([usual, on(['2'], [entry('x'), entry('a'), entry('b'), entry('c')])]))).toEqual(['x']);
  expect(marked(classpathText([usual, on(['2'], [entry('a'), entry('c'), entry('b')])]))).toEqual(['b', 'c', 'c', 'b']);
});

test(':classpath gives a long classpath once', () => {
  const many = Array.from({ length: 30 }, (_, i) => entry(`jar${i}`));
  const text = classpathText([on(['driver'], many), on(['1'], [...many, entry('extra')])]);
  expect(text.match(/\/lib\/jar7$/gm)).toHaveLength(1);
  expect(text).toMatch(/On executor 1 \(Java 17\), as above but for:\n.*\n\* 31 +extra/);
});

test(':which says which JVMs agree, and which do not', () => {
  const side = (id, jvm) => ({ sides: [id], answer: { lines: ['a.B'], jvm } });
  expect(whichText([side('driver', true), side('1', null), side('2', 'it at /other.jar')])).toBe(
    'a.B\nConfirmed by the JVM on the driver. No JVM is running on executor 1. But the JVM on executor 2 finds it at /other.jar.',
  );
});

test(':conflicts gives a finding once, and says where one holds that does not hold everywhere', () => {
  const finding = (text, isMinor = false) => ({ jar: 'a.jar', text, examples: [], isMinor });
  const findings = mergeFindings([
    { sides: ['driver'], answer: [finding('is hidden'), finding('is harmless', true)] },
    { sides: ['1', '2'], answer: [finding('is hidden'), finding('is too new')] },
  ]);
  expect(conflictsText(findings, false)).toMatch(
    /^a.jar\n {2}is hidden\n {2}is too new \(on executor 1, executor 2\)\n2 conflicts in 1 jar. :conflicts --all/,
  );
  expect(conflictsText(findings, true)).toContain('is harmless (on the driver)');
});
