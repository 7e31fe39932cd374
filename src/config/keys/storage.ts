import { flag, interval, list, mebibytes, millis, text } from '../key.ts';

export const storageKeys = {
  'hadoop.*': { parse: text, doc: "Sets a key of Hadoop's configuration, over what the site's files say." },
  'kerberos.principal': {
    parse: text,
    aliases: ['yarn.principal'],
    doc: 'The principal to log in as, with `kerberos.keytab`.',
  },
  'kerberos.keytab': {
    parse: text,
    aliases: ['yarn.keytab'],
    doc: 'A keytab on this machine, in place of the ticket cache.',
  },
  proxyUser: { parse: text, doc: 'The user to act as. With Kerberos, the cluster must let the login do so.' },
  'yarn.access.hadoopFileSystems': {
    parse: list,
    aliases: ['yarn.access.namenodes', 'kerberos.access.hadoopFileSystems'],
    doc: 'More secure file systems that executors need delegation tokens for, such as `hdfs://other`.',
  },
  'security.credentials.*.enabled': {
    parse: flag,
    default: 'true',
    aliases: ['yarn.security.credentials.*.enabled', 'yarn.security.tokens.*.enabled'],
    doc: 'Whether to ask this credential provider for delegation tokens: `hadoopfs`, `hive`, `hbase` or one of your own.',
  },
  'security.credentials.timeout': {
    parse: millis('s'),
    default: '60s',
    doc: "How long Hive's or HBase's client may take to get a token.",
  },
  'security.credentials.providers': {
    parse: list,
    doc: 'Modules on this machine, separated by commas, each with a credential provider as its default export.',
  },
  'ssl.caFile': {
    parse: text,
    doc: "A PEM file of the site's own certificate authorities, trusted for Hadoop's HTTPS ports and `https:` files.",
  },
  'storage.timeout': {
    parse: interval('s'),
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
