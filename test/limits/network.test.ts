import { Writer } from 'protobufjs';
import { expect } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { expand } from '../../src/hadoop/conf/variables.ts';
import { readBlock } from '../../src/hadoop/data-transfer/read-block.ts';
import { FrameReader as IpcReader } from '../../src/hadoop/ipc/frames.ts';
import { ByteStream } from '../../src/hadoop/logs/bytes.ts';
import { FrameReader } from '../../src/net/frames.ts';
import { readConfFiles } from '../../src/yarn/conf-files.ts';
import { folderWith } from '../support/files.ts';
import { past, refused } from './page.ts';

past('the copy of `HADOOP_CONF_DIR` in containers', (limit) => {
  const leftOut = (size) => readConfFiles(folderWith({ 'a.txt': 'x', 'z-site.xml': 'x'.repeat(size - 1) })).leftOut;
  expect([leftOut(limit), leftOut(limit + 1)]).toEqual([[], ['a.txt']]);
});

past("`${…}` substitutions in one value of Hadoop's", (limit) => {
  const expanded = (count) => expand('${a}'.repeat(count), () => 'x', {});
  expect([expanded(limit - 1), expanded(limit)]).toEqual(['x'.repeat(limit - 1), '${a}'.repeat(limit)]);
});

past('days of a setting that is an interval or a network time-out', (limit) => {
  for (const name of ['network.timeout', 'storage.timeout', 'yarn.am.driverTimeout']) {
    const set = (days) => resolveSettings([{ source: 'test', values: { [name]: `${days}d` } }]);
    set(limit);
    refused(() => set(limit + 1), 'BAD_SETTING', `${limit}d`);
  }
});

past("one message between tshell's processes", (limit) => {
  expect(FrameReader.header(limit).readUInt32BE()).toBe(limit);
  expect(() => FrameReader.header(limit + 1)).toThrow(expect.objectContaining({ code: 'FRAME_TOO_LARGE' }));
});

past('one answer over Hadoop IPC', (limit) => {
  const announce = (length) => [...new IpcReader().add(FrameReader.header(length))];
  expect(announce(limit)).toEqual([]);
  expect(() => announce(limit + 1)).toThrow(`announced ${limit + 1} bytes`);
});

past('a name or an index in an aggregated log', async (limit) => {
  const take = (count) => new ByteStream((async function* () {})()).take(count);
  await expect(take(limit)).rejects.not.toThrow('a field of');
  await expect(take(limit + 1)).rejects.toThrow(`a field of ${limit + 1} bytes`);
});

past('one packet from a DataNode', async (limit) => {
  const announce = (length) => {
    const bytes = [...Writer.create().uint32(length).finish()];
    const take = async (count) => (count === 1 ? [bytes.shift()] : Promise.reject(new Error('it waits for them')));
    return readBlock(
      { send() {}, take },
      { block: { blockPoolId: 'p', blockId: 1n, generationStamp: 1n } },
      0,
      1,
    ).next();
  };
  await expect(announce(limit)).rejects.toThrow('it waits for them');
  await expect(announce(limit + 1)).rejects.toThrow(`announced ${limit + 1} bytes`);
});
