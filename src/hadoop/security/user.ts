/** Who this process is on a cluster with Kerberos. */
import { confText, type HadoopConf } from '../conf/values.ts';
import { currentPrincipal, PRINCIPAL_KEY } from './gssapi.ts';
import { defaultRealm, ticketCacheOwner } from './krb5.ts';
import { shortName } from './short-name.ts';
import { tokenOwner } from './token-file.ts';

/** `undefined` with no sign of a login. The first request will then fail, and say why. */
export function kerberosUser(conf: HadoopConf): string | undefined {
  let principal: string | undefined;
  try {
    principal = tokenOwner() ?? (PRINCIPAL_KEY in conf ? currentPrincipal(conf) : ticketCacheOwner());
    return principal && shortName(principal, confText(conf, 'hadoop.security.auth_to_local') ?? '', defaultRealm);
  } catch {
    return (principal ?? conf[PRINCIPAL_KEY])?.split(/[/@]/)[0];
  }
}
