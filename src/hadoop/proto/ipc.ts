/** The parts of Hadoop's RPC and security schemas that a client uses. */
import { bytes, enumeration, message, repeated, sint32, string, uint32, uint64 } from './codec.ts';

export const RpcRequestHeader = message('RpcRequestHeaderProto', {
  rpcKind: [1, enumeration('RpcKindProto', { RPC_PROTOCOL_BUFFER: 2 })],
  rpcOp: [2, enumeration('OperationProto', { RPC_FINAL_PACKET: 0 })],
  callId: [3, sint32],
  clientId: [4, bytes],
  retryCount: [5, sint32],
});

export const RpcResponseHeader = message('RpcResponseHeaderProto', {
  callId: [1, uint32],
  status: [2, enumeration('RpcStatusProto', { SUCCESS: 0, ERROR: 1, FATAL: 2 })],
  exceptionClassName: [4, string],
  errorMsg: [5, string],
});

export const RequestHeader = message('RequestHeaderProto', {
  methodName: [1, string],
  declaringClassProtocolName: [2, string],
  clientProtocolVersion: [3, uint64],
});

export const IpcConnectionContext = message('IpcConnectionContextProto', {
  userInfo: [2, message('UserInformationProto', { effectiveUser: [1, string] })],
  protocol: [3, string],
});

const SaslAuth = message('SaslAuth', {
  method: [1, string],
  mechanism: [2, string],
  protocol: [3, string],
  serverId: [4, string],
  challenge: [5, bytes],
});

export const RpcSasl = message('RpcSaslProto', {
  state: [2, enumeration('SaslState', { SUCCESS: 0, NEGOTIATE: 1, INITIATE: 2, CHALLENGE: 3, RESPONSE: 4, WRAP: 5 })],
  token: [3, bytes],
  auths: [4, repeated(SaslAuth)],
});

export const TokenRecord = message('TokenProto', {
  identifier: [1, bytes],
  password: [2, bytes],
  kind: [3, string],
  service: [4, string],
});

const CredentialsEntry = message('CredentialsKVProto', {
  alias: [1, string],
  token: [2, TokenRecord],
  secret: [3, bytes],
});

export const CredentialsRecord = message('CredentialsProto', {
  tokens: [1, repeated(CredentialsEntry)],
  secrets: [2, repeated(CredentialsEntry)],
});
