import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { createLinkEnds, ThreadLink } from '../../src/net/thread-link.ts';
import { driverDisk, driverDiskService } from '../../src/storage/driver-disk.ts';
import { localFile } from '../../src/storage/location.ts';

/** Writes `data` to a driver whose handler is `write`. */
function writeTo(write, data) {
  const [task, driver] = createLinkEnds().map((end) => new ThreadLink(end));
  onTestFinished(() => task.close());
  driver.serve(driverDiskService, { write });
  return driverDisk(task).write(localFile('/out'), data);
}

function slowDisk() {
  const pieces = [];
  let delay = 30;
  const write = async ({ isFirst, bytes }) => {
    delay -= 10;
    await sleep(delay);
    pieces.push([isFirst, ...bytes]);
  };
  return { pieces, write };
}

test('pieces arrive in order, though their maker uses one buffer for all', async () => {
  const { pieces, write } = slowDisk();
  const buffer = new Uint8Array(2);
  await writeTo(
    write,
    (function* () {
      for (const n of [1, 2, 3]) yield buffer.fill(n);
    })(),
  );
  expect(pieces).toEqual([
    [true, 1, 1],
    [false, 2, 2],
    [false, 3, 3],
  ]);
});

test('no piece is still on its way when the write fails', async () => {
  const { pieces, write } = slowDisk();
  function* failing() {
    yield Uint8Array.of(1);
    throw new Error('bad row');
  }
  await expect(writeTo(write, failing())).rejects.toThrow('bad row');
  expect(pieces).toEqual([[true, 1]]);
});

test('a failure of the last piece fails the write', async () => {
  const write = ({ isFirst }) => {
    if (!isFirst) throw new Error('disk full');
  };
  await expect(writeTo(write, [Uint8Array.of(1), Uint8Array.of(2)])).rejects.toThrow('disk full');
});
