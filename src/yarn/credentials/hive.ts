/** A token for Hive's metastore. */
import { confText, type HadoopConf } from '../../hadoop/conf/values.ts';
import { javaProvider } from './java-client.ts';

/** From Hive 3 each key also has a name without `hive.`, which wins. */
const metastore = (conf: HadoopConf, key: string, newer = key): string | undefined =>
  confText(conf, `metastore.${newer}`) || confText(conf, `hive.metastore.${key}`);

export const hiveProvider = javaProvider({
  name: 'hive',
  siteFiles: ['hive-site.xml', 'hivemetastore-site.xml', 'metastore-site.xml'],
  isSecure: (conf) =>
    Boolean(metastore(conf, 'uris', 'thrift.uris')) && metastore(conf, 'sasl.enabled')?.toLowerCase() === 'true',
  impatience: { 'hive.metastore.connect.retries': '1', 'hive.metastore.client.connect.retry.delay': '0' },
  // The alias is Spark's. A client takes the token whose service is its signature, which is usually empty.
  aliased: (token, conf) => ({
    'hive.server2.delegation.token': { ...token, service: metastore(conf, 'token.signature') ?? '' },
  }),
  advice:
    'Check that the metastore at hive.metastore.uris runs as hive.metastore.kerberos.principal, and allows any --proxy-user.',
});
