/** A token for HBase. */
import { confText } from '../../hadoop/conf/values.ts';
import { javaProvider } from './java-client.ts';

export const hbaseProvider = javaProvider({
  name: 'hbase',
  siteFiles: ['hbase-site.xml'],
  isSecure: (conf) => confText(conf, 'hbase.security.authentication')?.toLowerCase() === 'kerberos',
  impatience: { 'hbase.client.retries.number': '2', 'zookeeper.recovery.retry': '1' },
  // Its service is the id of the HBase cluster.
  aliased: (token) => ({ [token.service]: token }),
  advice:
    'Check hbase.zookeeper.quorum and hbase.regionserver.kerberos.principal, and that HBase has the TokenProvider coprocessor.',
});
