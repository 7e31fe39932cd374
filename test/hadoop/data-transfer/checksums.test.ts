import { expect, test } from 'vitest';
import { checksumsMatch } from '../../../src/hadoop/data-transfer/checksums.ts';

const digits = Buffer.from('123456789');

// The standard check values, and for CRC-32C the 32 ascending bytes of RFC 3720.
test.each([
  ['CHECKSUM_CRC32', digits, 'cbf43926'],
  ['CHECKSUM_CRC32C', digits, 'e3069283'],
  ['CHECKSUM_CRC32C', Buffer.from([...Array(32).keys()]), '46dd794e'],
])('%s passes good data, and notices a flipped bit or a missing sum', (type, chunk, sum) => {
  const kind = { type, bytesPerChecksum: chunk.length };
  const [data, sums] = [Buffer.concat([chunk, chunk]), Buffer.from(sum + sum, 'hex')];
  expect(checksumsMatch(data, sums, kind)).toBe(true);
  expect(checksumsMatch(data, sums.subarray(4), kind)).toBe(false);
  for (let at = 0; at < data.length; at++) {
    expect(checksumsMatch(Buffer.from(data).fill(data[at] ^ 1, at, at + 1), sums, kind)).toBe(false);
  }
});
