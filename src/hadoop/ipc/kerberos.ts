/** SASL's GSSAPI mechanism (RFC 4752) as Hadoop's IPC runs it: prove both ends, then agree on a protection. */
import { lookupService } from 'node:dns/promises';
import { TshellError } from '../../errors/error.ts';
import { confList, confText, type HadoopAccess, type HadoopConf } from '../conf/values.ts';
import type { Decoded, Encodable } from '../proto/codec.ts';
import type { RpcSasl } from '../proto/ipc.ts';
import { GssContext } from '../security/gssapi.ts';
import type { SaslLayer } from './connection.ts';
import { isRemote } from './remote-error.ts';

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

const PROTECTIONS = { privacy: 4, integrity: 2, authentication: 1 };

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

function chooseProtection(offered: number, conf: HadoopConf, peer: string): number {
  const listed = confList(conf, 'hadoop.rpc.protection').map((level) => level.toLowerCase());
  const wanted = listed.length ? listed : ['authentication'];
  const levels = Object.entries(PROTECTIONS).filter(([, bit]) => offered & bit);
  const choice = levels.find(([level]) => wanted.includes(level));
  if (choice) return choice[1];
  const message = `The ${peer} offers ${levels.map(([level]) => level).join(' or ')}, but hadoop.rpc.protection is ${wanted}.`;
  throw refusal('UNSUPPORTED_SECURITY', message, "Make core-site.xml agree with the cluster's.");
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
  const protection = chooseProtection(context.unwrap(reply.token)[0], conf, server.peer);
  const choice = Buffer.of(protection, ...(protection === PROTECTIONS.authentication ? [0, 0, 0] : [0xff, 0xff, 0xff]));
  await server.sasl({ state: 'RESPONSE', token: context.wrap(choice, false) });
  if (protection === PROTECTIONS.authentication) return undefined;
  return {
    wrap: (message) => context.wrap(message, protection === PROTECTIONS.privacy),
    unwrap: (token) => context.unwrap(token),
  };
}
