/** Opens a Parquet file, and reads what its footer says. */
import { type AsyncBuffer, type FileMetaData, parquetMetadataAsync } from 'hyparquet';
import { isTshellError, messageOf } from '../../errors/error.ts';
import { bufferedInput, gather, type Input } from '../source/input.ts';
import { badInput, Flaw } from '../source/problems.ts';
import type { Table } from '../table.ts';
import { SAVED_TABLE_KEY } from './schema.ts';

const FOOTER_GUESS = 64 * 1024;

/** Remembers what it has fetched: a column's chunk is asked for again with each window of rows. */
export function randomAccess(input: Input): AsyncBuffer {
  const fetched = new Map<string, Promise<ArrayBuffer>>();
  const byteLength = input.size ?? 0;
  async function fetch(start: number, end: number): Promise<ArrayBuffer> {
    const bytes = await gather(input.read(start, end));
    if (bytes.length < end - start) throw new Flaw('it is shorter than its footer or its listing says');
    return new Uint8Array(bytes).buffer;
  }
  return {
    byteLength,
    slice(start, end = byteLength) {
      const bytes = fetched.get(`${start}-${end}`) ?? fetch(start, end);
      fetched.set(`${start}-${end}`, bytes);
      return bytes;
    },
  };
}

export async function openParquet(given: Input): Promise<{ input: Input; metadata: FileMetaData }> {
  // The footer is at the end, so a file of unknown length must be fetched whole.
  const input = given.size === null ? bufferedInput(given.name, await gather(given.read(0))) : given;
  try {
    const options = { initialFetchSize: FOOTER_GUESS, geoparquet: false };
    return { input, metadata: await parquetMetadataAsync(randomAccess(input), options) };
  } catch (error) {
    if (isTshellError(error)) throw error;
    const magic = (await gather(input.read(0, 4))).toString('latin1');
    if (magic === 'PAR1')
      throw badInput(input.name, `its Parquet footer is truncated or damaged (${messageOf(error)})`);
    throw badInput(
      input.name,
      magic === 'PARE' ? 'it is encrypted' : `it is ${magic ? 'not a Parquet file' : 'empty'}`,
    );
  }
}

/** Where each row group would start if they lay end to end, which is near enough to share them out by. */
export function groupOffsets({ row_groups }: FileMetaData): number[] {
  let offset = 0;
  return row_groups.map(({ columns }) => {
    const start = offset;
    offset += columns.reduce((sum, { meta_data }) => sum + Number(meta_data?.total_compressed_size ?? 0), 1);
    return start;
  });
}

export function savedTable({ key_value_metadata }: FileMetaData): Table | undefined {
  const text = key_value_metadata?.find(({ key }) => key === SAVED_TABLE_KEY)?.value;
  return text ? JSON.parse(text) : undefined;
}
