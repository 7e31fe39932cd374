import type { HdfsStatus, WebHdfs } from '../hadoop/webhdfs/client.ts';
import type { FileStatus, FileSystem, Location } from './file-system.ts';
import { child } from './location.ts';

function statusOf(location: Location, { type, length, modificationTime, blockSize }: HdfsStatus): FileStatus {
  const isDirectory = type === 'DIRECTORY';
  return { location, isDirectory, size: length, modifiedMs: modificationTime, seekable: true, blockSize };
}

export function hdfsFileSystem(client: WebHdfs): FileSystem {
  return {
    async stat(location, options) {
      // HDFS allows no colon in a name, and takes the question for a mistake.
      const status = location.path.includes(':') ? undefined : await client.status(location.path, options);
      return status && statusOf(location, status);
    },
    async *list(location, options) {
      for await (const page of client.list(location.path, options)) {
        yield page.map((entry) => statusOf(child(location, entry.pathSuffix), entry));
      }
    },
    async blocks({ location }, options) {
      return (await client.blocks(location.path, options)).map(({ startOffset, block, locations }) => ({
        offset: startOffset,
        length: block.numBytes,
        hosts: locations.map(({ hostName }) => hostName),
      }));
    },
    read: ({ path }, options) => client.read(path, options),
    write: ({ path }, data, options) => client.write(path, data, options),
    mkdirs: ({ path }) => client.mkdirs(path),
    rename: (from, to) => client.rename(from.path, to.path),
    remove: ({ path }, options) => client.remove(path, options),
    usage: ({ path }, options) => client.usage(path, options),
  };
}
