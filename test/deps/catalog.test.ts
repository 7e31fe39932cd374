import { describe, expect, test } from 'vitest';
import { NOTHING } from '../../src/deps/artifact.ts';
import { nextSnapshot, withAdded, withRemoved } from '../../src/deps/catalog.ts';
import { StaleData } from '../../src/deps/stale.ts';

const jar = (name, more = {}) => ({ kind: 'jar', name, hash: `hash of ${name}`, size: 1, origin: `/${name}`, ...more });
const fromMaven = (origin, root = origin) =>
  jar(`${origin.split(':').slice(1).join('-')}.jar`, { origin, hash: origin, requestedBy: [root] });
const names = ({ artifacts }) => artifacts.map(({ name }) => name);
const outcomes = ({ changes }) => changes.map(({ outcome }) => outcome);

describe('adding', () => {
  const present = [jar('a', { position: 'first' }), jar('b'), jar('c')];

  test('a rebuilt jar keeps its place and position', () => {
    const revision = withAdded(present, [jar('b', { hash: 'new' }), jar('a', { hash: 'new' })]);
    expect([names(revision), outcomes(revision)]).toEqual([
      ['a', 'b', 'c'],
      ['replaced', 'replaced'],
    ]);
    expect(revision.artifacts[0].position).toBe('first');
  });

  test('the newest --first is the very first', () => {
    const revision = withAdded(present, [jar('c', { position: 'first' })]);
    expect([names(revision), outcomes(revision)]).toEqual([['c', 'a', 'b'], ['moved']]);
  });

  test('the same again makes no new version, and a file no new classpath', () => {
    const first = nextSnapshot(NOTHING, withAdded([], present));
    expect(nextSnapshot(first, withAdded(present, [jar('b'), present[0]]))).toMatchObject({
      version: 1,
      classpathVersion: 1,
    });
    expect(nextSnapshot(first, withAdded(present, [jar('b', { kind: 'file' })]))).toMatchObject({
      version: 2,
      classpathVersion: 1,
    });
  });

  test('two different files of one name in one go are refused', () => {
    expect(() => withAdded([], [jar('x'), jar('x', { hash: 'other', origin: '/old/x' })])).toThrow(
      '/x and /old/x would both be called x.',
    );
  });

  test('namesakes from different Maven groups both stay', () => {
    const { artifacts } = withAdded([fromMaven('one:core:1')], [fromMaven('two:core:1')]);
    expect(names({ artifacts })).toEqual(['core-1.jar', 'two_core-1.jar']);
    expect(outcomes(withAdded(artifacts, [fromMaven('two:core:1')]))).toEqual(['unchanged']);
  });
});

describe('removing', () => {
  const first = [fromMaven('g:a:1'), fromMaven('g:shared:1', 'g:a:1'), fromMaven('g:own:1', 'g:a:1')];
  const { artifacts } = withAdded(first, [fromMaven('g:ab:1'), fromMaven('g:shared:1', 'g:ab:1')]);

  test.each(['g:a:1', 'g:a'])('%s takes what only it needed', (coordinates) => {
    const revision = withRemoved(artifacts, coordinates);
    expect(names(revision)).toEqual(['shared-1.jar', 'ab-1.jar']);
    expect(names(withRemoved(revision.artifacts, 'g:ab'))).toEqual([]);
  });

  test('a file name takes that jar alone, and a wrong one gets a suggestion', () => {
    expect(names(withRemoved(artifacts, 'a-1.jar'))).toEqual(['shared-1.jar', 'own-1.jar', 'ab-1.jar']);
    expect(() => withRemoved(artifacts, 'shared')).toThrow(
      expect.objectContaining({ remedy: 'Did you mean shared-1.jar?' }),
    );
  });
});

test('only data computed since a jar was added is called stale when it is replaced', () => {
  const stale = new StaleData();
  const cached = (rddId, dependencyVersion) => ({ kind: 'cache', rddId, name: 'map', dependencyVersion });
  expect(stale.after([{ outcome: 'added', artifact: jar('a') }], 1, [cached(1, 0)])).toBeUndefined();
  expect(stale.after([{ outcome: 'replaced', artifact: jar('a') }], 2, [cached(1, 0), cached(2, 1)])).toBe(
    'Cached data of RDD 2 (map) was computed with the old a, and stays until you call unpersist().',
  );
});
