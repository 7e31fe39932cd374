import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Feed } from '../../../src/shell/remote/feed.ts';
import { mirrored } from '../../../src/shell/remote/mirror.ts';
import { checkProtocol, PROTOCOL_VERSION } from '../../../src/shell/remote/protocol.ts';

const print = (text) => ({ type: 'print', stream: 'stdout', text });

function client({ answers = true } = {}) {
  const seen = [];
  const call = (_service, _method, events) => {
    seen.push(...events);
    return answers ? Promise.resolve() : new Promise(() => {});
  };
  return { seen, call };
}

test('what a client confirmed is not replayed, and what it did not is', async () => {
  const feed = new Feed();
  const [first, asleep, next] = [client(), client({ answers: false }), client()];
  feed.attach(first);
  feed.push(print('a'));
  await feed.drained();
  feed.attach(asleep);
  feed.push(print('b'));
  feed.push(print('c'));
  await nextTurn();
  feed.attach(next);
  await feed.drained();
  expect([first.seen, next.seen]).toEqual([[print('a')], [print('b'), print('c')]]);
});

test('past its capacity the oldest output goes, with a count, and nothing else does', async () => {
  const feed = new Feed(1000);
  feed.push({ type: 'cellStarted', id: 1 });
  for (let n = 0; n < 100; n++) feed.push(print(String(n)));
  const late = client();
  feed.attach(late);
  await feed.drained();
  const [notice, started, ...kept] = late.seen;
  expect(notice.text).toContain(`${100 - kept.length} earlier pieces`);
  expect([started.type, kept.at(-1)]).toEqual(['cellStarted', print('99')]);
  expect(kept.length).toBeLessThan(30);
});

test('a client of another protocol version is told so', () => {
  expect(() => checkProtocol(PROTOCOL_VERSION + 1)).toThrow(`and this client version ${PROTOCOL_VERSION + 1}`);
});

test("a client's path stays under the host's root", () => {
  expect(mirrored('/root', '/a/../../../etc/x')).toBe('/root/etc/x');
});
