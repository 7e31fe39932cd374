import { bytes } from '../key.ts';

function sizeBetween(least: string, most: string): (value: string) => number {
  return (value) => {
    const size = bytes(value);
    if (size < bytes(least) || size > bytes(most)) throw new Error(`expected a size from ${least} to ${most}`);
    return size;
  };
}

export const formatsKeys = {
  'files.maxPartitionBytes': {
    parse: sizeBetween('1k', '1t'),
    default: '128m',
    aliases: ['sql.files.maxPartitionBytes'],
    doc: 'Most bytes of input in one partition, where files can be cut.',
  },
  'files.maxRecordBytes': {
    // A record becomes one string, and V8's strings end just short of 512 MiB.
    parse: sizeBetween('16', '500m'),
    default: '16m',
    doc: 'Largest line, CSV record or JSON value that is read. A longer one is an error.',
  },
};
