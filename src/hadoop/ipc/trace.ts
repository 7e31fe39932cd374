/** `NODE_DEBUG=tshell-sasl` shows each step of a login. Tokens are secrets, so only their sizes appear. */
import { debuglog } from 'node:util';
import type { Encodable } from '../proto/codec.ts';
import type { RpcSasl } from '../proto/ipc.ts';

export const trace = debuglog('tshell-sasl');

export function describeStep({ state, token, auths = [] }: Encodable<typeof RpcSasl>): string {
  const methods = auths.map(
    ({ method, mechanism, protocol, serverId }) => `${method} ${mechanism} ${protocol}/${serverId}`,
  );
  return [state, `${token?.length ?? 0} bytes`, ...methods].join(', ');
}
