/**
 * HDFS's own way to read a block, without SASL. One request is answered by a status and then by packets:
 *
 *     u32 bytes of this number, the checksums and the data; u16 bytes of the header; header; checksums; data
 *
 * The data is rounded out to whole checksums at both ends, and an empty packet comes last.
 */
import { type AnyType, bytes, type Decoded, encodeDelimited, readerOf } from '../proto/codec.ts';
import { BlockOpResponse, ClientReadStatus, OpReadBlock, PacketHeader } from '../proto/data-transfer.ts';
import type { LocatedBlock } from '../webhdfs/data-nodes.ts';
import { fromUrlString } from '../webhdfs/tokens.ts';
import { checksumsMatch } from './checksums.ts';
import type { Connection } from './connection.ts';

/** Version 28 as a u16, and the operation. */
const READ_BLOCK = Buffer.of(0, 28, 81);
/** As in Hadoop's `PacketReceiver`. */
const MAX_PACKET_BYTES = 16 * 2 ** 20;

function takeAtMost(connection: Connection, length: number): Promise<Buffer> {
  if (length < 0 || length > MAX_PACKET_BYTES) throw new Error(`the DataNode announced ${length} bytes`);
  return connection.take(length);
}

function decode<T extends AnyType>(type: T, body: Buffer): Decoded<T> {
  return type.read(readerOf(encodeDelimited(bytes, body))) as Decoded<T>;
}

async function takeResponse(connection: Connection): Promise<Decoded<typeof BlockOpResponse>> {
  let length = 0;
  for (let shift = 0, byte = 0x80; byte & 0x80 && shift < 28; shift += 7) {
    [byte] = await connection.take(1);
    length |= (byte & 0x7f) << shift;
  }
  return decode(BlockOpResponse, await takeAtMost(connection, length));
}

/** The block's bytes from `start` up to `end`. None is given out before its checksum has been checked. */
export async function* readBlock(
  connection: Connection,
  { block, blockToken }: LocatedBlock,
  start: number,
  end: number,
): AsyncGenerator<Buffer> {
  const token = blockToken ? fromUrlString(blockToken.urlString) : undefined;
  const header = { baseHeader: { block: { ...block, poolId: block.blockPoolId }, token }, clientName: 'tshell' };
  connection.send(
    Buffer.concat([READ_BLOCK, encodeDelimited(OpReadBlock, { header, offset: start, len: end - start })]),
  );
  const { status, message, readOpChecksumInfo } = await takeResponse(connection);
  if (status !== 'SUCCESS') throw new Error(`the DataNode refused: ${message}`);

  for (let at = start; ; ) {
    const lengths = await connection.take(6);
    const { offsetInBlock, dataLen } = decode(PacketHeader, await connection.take(lengths.readUInt16BE(4)));
    if (at >= end && dataLen === 0) break;
    if (offsetInBlock > at || offsetInBlock + dataLen <= at) throw new Error('a packet is out of place');
    const sums = await takeAtMost(connection, lengths.readUInt32BE(0) - 4 - dataLen);
    const data = await takeAtMost(connection, dataLen);
    if (!checksumsMatch(data, sums, readOpChecksumInfo.checksum)) throw new Error('a checksum does not match');
    yield data.subarray(at - offsetInBlock, end - offsetInBlock);
    at = offsetInBlock + dataLen;
  }
  connection.send(encodeDelimited(ClientReadStatus, { status: 'CHECKSUM_OK' }));
}
