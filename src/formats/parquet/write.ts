import { gzipSync } from 'node:zlib';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { Encoder } from '../sink/sink.ts';
import { cellsOf, type Table } from '../table.ts';
import { parquetSchemaOf, SAVED_TABLE_KEY } from './schema.ts';

/** A row group is built on the heap, where it takes several times this. */
const GROUP_BYTES = 16 * 2 ** 20;
const CODECS = { none: 'UNCOMPRESSED', snappy: 'SNAPPY', gzip: 'GZIP' } as const;

/** Hands over what has been written and goes on counting offsets, so that a file is never in memory whole. */
class DrainedWriter extends ByteWriter {
  drain(): Uint8Array {
    const bytes = new Uint8Array(this.buffer.slice(0, this.index));
    this.index = 0;
    return bytes;
  }
}

export const encodeParquet: Encoder = async function* (batches, sink) {
  const table = sink.table as Table;
  const names = table.columns.map(([name]) => name);
  const fields = parquetSchemaOf(table);
  const writer = new DrainedWriter();
  const file = new ParquetWriter({
    writer,
    schema: [{ name: 'schema', num_children: fields.length }, ...fields.flatMap(({ elements }) => elements)],
    codec: CODECS[sink.options.compression ?? 'snappy'],
    compressors: { GZIP: (bytes) => gzipSync(bytes) },
    kvMetadata: [{ key: SAVED_TABLE_KEY, value: JSON.stringify(table) }],
  });
  const meter = { bytes: 0 };
  let columns = fields.map((): unknown[] => []);
  async function writeGroup(): Promise<Uint8Array> {
    const columnData = columns.map((data, i) => ({ name: names[i], data }));
    if (columns[0].length) await file.write({ columnData, rowGroupSize: columns[0].length });
    columns = fields.map(() => []);
    meter.bytes = 0;
    return writer.drain();
  }

  for await (const rows of batches) {
    for (const row of rows) {
      const cells = cellsOf(row, names);
      for (let i = 0; i < fields.length; i++) columns[i].push(fields[i].convert(cells[i], meter));
      if (meter.bytes >= GROUP_BYTES) yield await writeGroup();
    }
  }
  yield await writeGroup();
  await file.finish();
  yield writer.drain();
};
