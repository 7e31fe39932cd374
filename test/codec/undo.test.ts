import { setImmediate } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { withUndo } from '../../src/codec/code/undo.ts';

test('a change is undone even when the code is stopped by force', async () => {
  const log = [];
  const spin = () => {
    log.push('changed');
    for (;;);
  };
  const run = () => withUndo(() => log.push('undone'), spin);
  // On a busy machine the time may run out before the code starts.
  for (let timeout = 20; log.length === 0; timeout *= 2) {
    expect(() => runInNewContext('run()', { run }, { timeout })).toThrow('timed out');
  }
  expect(log).toEqual(['changed']);
  await setImmediate();
  expect(log).toEqual(['changed', 'undone']);
});
