import { mebibytes, millis, text } from '../key.ts';

export const storageKeys = {
  'hadoop.*': { parse: text, doc: "Sets a key of Hadoop's configuration, over what the site's files say." },
  'ssl.caFile': {
    parse: text,
    doc: "A PEM file of the site's own certificate authorities, trusted for Hadoop's HTTPS ports and `https:` files.",
  },
  'storage.timeout': {
    parse: millis('s'),
    default: '60s',
    doc: 'How long an HDFS, HTTP or FTP server may stay silent before a request counts as failed.',
  },
  'storage.retryTime': {
    parse: millis('s'),
    default: '30s',
    doc: 'How long to keep trying through a NameNode failover, or for a DataNode that works.',
  },
  'sql.memory': {
    parse: mebibytes(128),
    default: '1g',
    doc: "Memory that SQL may use on the driver's machine before it spills to disk. Each 256m allows it one core.",
  },
};
