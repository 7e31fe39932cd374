/** SASL's GSSAPI mechanism (RFC 4752) as Hadoop's IPC runs it: prove both ends, then agree on a protection. */
import { lookupService } from 'node:dns/promises';
import { TshellError } from '../../errors/error.ts';
import { confText, type HadoopAccess, type HadoopConf } from '../conf/values.ts';
import type { Decoded, Encodable } from '../proto/codec.ts';
import type { RpcSasl } from '../proto/ipc.ts';
import { GssContext } from '../security/gssapi.ts';
import { chooseProtection, PROTECTIONS } from '../security/protection.ts';
import type { SaslLayer } from './connection.ts';
import { isRemote } from './remote-error.ts';
import { trace } from './trace.ts';

export interface KerberosLogin {
  readonly kerberos: HadoopAccess;
  /** The setting that names the server's principal, such as `yarn.resourcemanager.principal`. */
  readonly principalKey: string;
}

interface Server {
  readonly peer: string;
  /** As it was dialled, and as it resolved. */
  readonly host: string;
  readonly address: string;
  sasl(step: Encodable<typeof RpcSasl>): Promise<Decoded<typeof RpcSasl>>;
}

const BITS = { privacy: 4, integrity: 2, authentication: 1 };

const refusal = (code: string, message: string, remedy?: string) =>
  new TshellError(code, message, { fault: 'cluster', remedy });

/** A server says which principal it is, so without this any service in the realm could pose as it. */
async function checkPrincipal(claimed: string, server: Server, conf: HadoopConf, key: string): Promise<string> {
  const pattern = confText(conf, `${key}.pattern`);
  const [name, realm] = (confText(conf, key) ?? '').split('@');
  const principal = realm ? `${claimed}@${realm}` : claimed;
  const glob = pattern
    ?.replace(/[^\w*?]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  const reverse = await lookupService(server.address, 0).catch(() => undefined);
  const expected = [reverse?.hostname ?? server.host, server.host].map((host) =>
    name.replace('_HOST', host.toLowerCase()),
  );
  if (glob ? new RegExp(`^${glob}$`).test(principal) : expected.includes(claimed)) return principal;
  const wanted = pattern
    ? `${key}.pattern is ${pattern}`
    : name
      ? `${key} asks for ${expected[0]}`
      : `${key} is not set`;
  throw refusal(
    'HADOOP_IMPOSTOR',
    `The ${server.peer} says that it is ${claimed}, but ${wanted}.`,
    `Check ${key}, and this machine's name for that host.`,
  );
}

/** The server keeps the reason for its own log. */
function explainRefusal(error: unknown): never {
  if (!isRemote(error, 'SaslException')) throw error;
  const remedy =
    "Compare this machine's clock with the server's, and run kinit in case the server's keys have changed.";
  throw refusal('KERBEROS_FAILED', error.message, remedy);
}

/** `onContext` gets what must be closed with the connection. Gives no layer where only the login is protected. */
export async function logInWithKerberos(
  { kerberos: { conf }, principalKey }: KerberosLogin,
  server: Server,
  onContext: (context: GssContext) => void,
): Promise<SaslLayer | undefined> {
  const { auths } = await server.sasl({ state: 'NEGOTIATE' });
  const offer = auths.find(({ method }) => method === 'KERBEROS');
  if (!offer) {
    const message = `The ${server.peer} does not use Kerberos, though the configuration says it does.`;
    throw refusal('SIMPLE_AUTH_REFUSED', message, "Check that the configuration is this cluster's.");
  }
  const context = new GssContext(
    await checkPrincipal(`${offer.protocol}/${offer.serverId}`, server, conf, principalKey),
    conf,
  );
  onContext(context);
  let reply = await server
    .sasl({
      state: 'INITIATE',
      token: context.step(),
      auths: [{ ...offer, challenge: undefined }],
    })
    .catch(explainRefusal);
  while (!context.isEstablished) reply = await server.sasl({ state: 'RESPONSE', token: context.step(reply.token) });
  const [offered] = context.unwrap(reply.token);
  const levels = PROTECTIONS.filter((level) => offered & BITS[level]);
  const protection = chooseProtection(levels, conf, server.peer);
  const maxBytes = protection === 'authentication' ? [0, 0, 0] : [0xff, 0xff, 0xff];
  await server.sasl({ state: 'RESPONSE', token: context.wrap(Buffer.of(BITS[protection], ...maxBytes), false) });
  trace('with %s: Kerberos and %s', server.peer, protection);
  if (protection === 'authentication') return undefined;
  return {
    wrap: (message) => context.wrap(message, protection === 'privacy'),
    unwrap: (token) => context.unwrap(token),
  };
}
