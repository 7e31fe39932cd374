/** What makes Hadoop's classes in a JVM the same user as tshell. These are names and paths, never a secret. */
import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';
import { KEYTAB_KEY, PRINCIPAL_KEY } from '../../hadoop/security/gssapi.ts';
import { isSecure, type Side } from './side.ts';

export function loginOptions(side: Side): string[] {
  // Java ignores this variable, and reads just one file.
  const profile = side.env.KRB5_CONFIG?.split(delimiter).find(existsSync);
  return [
    ...(profile ? [`-Djava.security.krb5.conf=${profile}`] : []),
    // For helper/TokenFile.java.
    ...(isSecure(side) ? [`-Dtshell.hadoop.user=${side.hadoop?.user}`] : []),
  ];
}

/** A container has its tokens from YARN, and needs no more. */
export function loginEnvironment(side: Side): NodeJS.ProcessEnv {
  const { hadoop, env, isContainer, tokenFile } = side;
  if (!hadoop || isContainer || !isSecure(side)) return {};
  const { conf, proxyUser } = hadoop;
  return {
    HADOOP_TOKEN_FILE_LOCATION: env.HADOOP_TOKEN_FILE_LOCATION || tokenFile,
    ...(KEYTAB_KEY in conf && { KRB5PRINCIPAL: conf[PRINCIPAL_KEY], KRB5KEYTAB: conf[KEYTAB_KEY] }),
    ...(proxyUser && { HADOOP_PROXY_USER: proxyUser }),
  };
}
