/** The parts of HDFS's data transfer schema that a reader of blocks uses. */
import { enumeration, message, sfixed32, sfixed64, string, uint32, uint64 } from './codec.ts';
import { TokenRecord } from './ipc.ts';

const Status = enumeration('Status', { SUCCESS: 0, CHECKSUM_OK: 6 });

const ExtendedBlock = message('ExtendedBlockProto', {
  poolId: [1, string],
  blockId: [2, uint64],
  generationStamp: [3, uint64],
  numBytes: [4, uint64],
});

const ClientOperationHeader = message('ClientOperationHeaderProto', {
  baseHeader: [1, message('BaseHeaderProto', { block: [1, ExtendedBlock], token: [2, TokenRecord] })],
  clientName: [2, string],
});

export const OpReadBlock = message('OpReadBlockProto', {
  header: [1, ClientOperationHeader],
  offset: [2, uint64],
  len: [3, uint64],
});

export const Checksum = message('ChecksumProto', {
  type: [1, enumeration('ChecksumTypeProto', { CHECKSUM_CRC32: 1, CHECKSUM_CRC32C: 2 })],
  bytesPerChecksum: [2, uint32],
});

export const BlockOpResponse = message('BlockOpResponseProto', {
  status: [1, Status],
  readOpChecksumInfo: [4, message('ReadOpChecksumInfoProto', { checksum: [1, Checksum] })],
  message: [5, string],
});

export const PacketHeader = message('PacketHeaderProto', {
  offsetInBlock: [1, sfixed64],
  dataLen: [4, sfixed32],
});

export const ClientReadStatus = message('ClientReadStatusProto', { status: [1, Status] });
