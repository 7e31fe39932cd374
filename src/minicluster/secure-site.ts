/** What the secure minicluster adds to the site: Kerberos on every port, and privacy on every Hadoop protocol. */
import { userInfo } from 'node:os';
import type { Addresses } from './addresses.ts';
import { KEYSTORE_PASSWORD, kerberosEnv, keystoreOf, keytabOf, REALM } from './kerberos.ts';
import type { Layout } from './layout.ts';

export function secureSite(layout: Layout, at: Addresses) {
  const { username } = userInfo();
  const [hdfs, yarn, web] = ['hdfs', 'yarn', 'HTTP'].map((name) => ({
    principal: `${name}/_HOST@${REALM}`,
    keytab: keytabOf(layout, name),
  }));
  return {
    core: {
      'hadoop.security.authentication': 'kerberos',
      'hadoop.rpc.protection': 'privacy',
      [`hadoop.proxyuser.${username}.hosts`]: '*',
      [`hadoop.proxyuser.${username}.users`]: '*',
      'hadoop.proxyuser.yarn.hosts': '*',
      'hadoop.proxyuser.yarn.users': '*',
      'hadoop.http.filter.initializers': 'org.apache.hadoop.security.AuthenticationFilterInitializer',
      'hadoop.http.authentication.type': 'kerberos',
      // Every HTTP principal in the keytab, as the NodeManagers have addresses of their own.
      'hadoop.http.authentication.kerberos.principal': '*',
      'hadoop.http.authentication.kerberos.keytab': web.keytab,
      // The daemons' metrics are open, so that a start can see when they are ready.
      'hadoop.http.authentication.kerberos.endpoint.whitelist': '/jmx',
    },
    hdfs: {
      'dfs.namenode.kerberos.principal': hdfs.principal,
      'dfs.namenode.keytab.file': hdfs.keytab,
      'dfs.datanode.kerberos.principal': hdfs.principal,
      'dfs.datanode.keytab.file': hdfs.keytab,
      'dfs.web.authentication.kerberos.principal': '*',
      'dfs.web.authentication.kerberos.keytab': web.keytab,
      'dfs.block.access.token.enable': true,
      'dfs.data.transfer.protection': 'privacy',
      // Without it blocks are sent under 3DES, and uploading Node takes a minute.
      'dfs.encrypt.data.transfer.cipher.suites': 'AES/CTR/NoPadding',
      'dfs.http.policy': 'HTTP_AND_HTTPS',
      'dfs.namenode.https-address': at.nameNodeTls,
      'dfs.datanode.https.address': at.dataNodeTls,
      // Otherwise a DataNode that serves plain HTTP must be started by root.
      'ignore.secure.ports.for.testing': true,
    },
    yarn: {
      'yarn.resourcemanager.principal': yarn.principal,
      'yarn.resourcemanager.keytab': yarn.keytab,
      'yarn.nodemanager.principal': yarn.principal,
      'yarn.nodemanager.keytab': yarn.keytab,
      // So that nodes can fetch an application's files after its first tokens have ended.
      'yarn.resourcemanager.proxy-user-privileges.enabled': true,
      // In place of a real node's /etc/krb5.conf, for a driver in the cluster that logs in from a keytab.
      'yarn.nodemanager.admin-env': `MALLOC_ARENA_MAX=$MALLOC_ARENA_MAX,KRB5_CONFIG=${kerberosEnv(layout).KRB5_CONFIG}`,
      'yarn.acl.enable': true,
      'yarn.admin.acl': 'yarn',
    },
    // The stock `*` would make everybody an administrator of every application.
    scheduler: {
      'yarn.scheduler.capacity.root.acl_administer_queue': 'yarn',
      'yarn.scheduler.capacity.root.acl_submit_applications': '*',
    },
    tls: {
      'ssl.server.keystore.location': keystoreOf(layout),
      'ssl.server.keystore.type': 'pkcs12',
      'ssl.server.keystore.password': KEYSTORE_PASSWORD,
      'ssl.server.keystore.keypassword': KEYSTORE_PASSWORD,
    },
  };
}
