/**
 * One Hadoop IPC connection. After a seven-byte preamble, both sides send frames: a 32-bit length, then
 * length-delimited protobuf messages, of which the first is a header that carries the call's id.
 */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Reader } from 'protobufjs/minimal.js';
import { codeOf, messageOf, TshellError } from '../../errors/error.ts';
import type { HadoopConf } from '../conf/values.ts';
import { type Decoded, type Encodable, encodeDelimited, readerOf } from '../proto/codec.ts';
import { IpcConnectionContext, RequestHeader, RpcRequestHeader, RpcResponseHeader, RpcSasl } from '../proto/ipc.ts';
import type { Token } from '../security/credentials.ts';
import { answerChallenge } from '../security/digest-md5.ts';
import { chooseProtection } from '../security/protection.ts';
import { FrameReader, framed } from './frames.ts';
import { type KerberosLogin, logInWithKerberos } from './kerberos.ts';
import { connectionError, RemoteError } from './remote-error.ts';
import { describeStep, trace } from './trace.ts';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

interface TokenLogin {
  readonly token: Token;
  /** For `hadoop.rpc.protection`. */
  readonly conf?: HadoopConf;
}

export type Login = { readonly user: string } | TokenLogin | KerberosLogin;

/** Signs, or signs and encrypts, everything after the login. */
export interface SaslLayer {
  wrap(message: Buffer): Buffer;
  unwrap(token: Buffer): Buffer;
}

const IPC_VERSION = 9;
const AUTH_SIMPLE = 0;
const AUTH_SASL = 0xdf;
const CONTEXT_CALL_ID = -3;
const SASL_CALL_ID = -33;
/** With its overhead, a wrapped piece stays within the 64 KiB that servers accept. */
const WRAP_BYTES = 60_000;
const CONNECT_TIMEOUT_MS = 20_000;
const CALL_TIMEOUT_MS = 60_000;

const SOCKET_ERRORS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens there',
  ENOTFOUND: 'the host name does not resolve',
  EAI_AGAIN: 'the host name does not resolve',
};

export class Connection {
  private readonly socket: Socket;
  private readonly peer: string;
  private readonly clientId = randomBytes(16);
  private readonly pending = new Map<number, { resolve(body: Reader): void; reject(error: Error): void }>();
  private readonly frames = new FrameReader();
  private readonly unwrapped = new FrameReader();
  private readonly host: string;
  private layer: SaslLayer | undefined;
  private nextCallId = 0;
  private failure: Error | undefined;

  /** Starts to connect. `daemon` names the server in errors. */
  constructor(
    daemon: string,
    { host, port }: Endpoint,
    private readonly protocol: string,
  ) {
    this.host = host;
    this.peer = `${daemon} at ${host}:${port}`;
    this.socket = connect({ host, port, noDelay: true })
      .on('data', (chunk: Buffer) => this.receive(chunk))
      .on('error', (error) => this.lose(SOCKET_ERRORS[codeOf(error) ?? ''] ?? error.message, error))
      .on('close', () => this.lose('the connection was closed'));
  }

  get isOpen(): boolean {
    return !this.failure;
  }

  async logIn(login: Login): Promise<void> {
    const timer = setTimeout(() => this.lose(`no answer in ${CONNECT_TIMEOUT_MS / 1000} s`), CONNECT_TIMEOUT_MS);
    try {
      await Promise.race([once(this.socket, 'connect'), once(this.socket, 'close')]).catch(() => {});
      if (this.failure) throw this.failure;
      const auth = 'user' in login ? AUTH_SIMPLE : AUTH_SASL;
      this.socket.write(Buffer.concat([Buffer.from('hrpc'), Buffer.of(IPC_VERSION, 0, auth)]));
      if ('token' in login) await this.proveToken(login);
      if ('kerberos' in login) await this.proveTicket(login);
      // A token or a ticket names its own user, and any other name asks to act for that one.
      const effectiveUser = 'user' in login ? login.user : 'kerberos' in login ? login.kerberos.proxyUser : undefined;
      const userInfo = effectiveUser ? { effectiveUser } : undefined;
      this.send(CONTEXT_CALL_ID, [encodeDelimited(IpcConnectionContext, { userInfo, protocol: this.protocol })]);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Takes the request with its length in front, and gives a reader that stands before the response. */
  call(methodName: string, request: Uint8Array): Promise<Reader> {
    const header = { methodName, declaringClassProtocolName: this.protocol, clientProtocolVersion: 1 };
    const callId = this.nextCallId;
    this.nextCallId = (callId + 1) & 0x7fffffff;
    return this.exchange(callId, [encodeDelimited(RequestHeader, header), request]);
  }

  close(reason: Error = connectionError(`The connection to the ${this.peer} was closed.`)): void {
    this.failure ??= reason;
    this.socket.destroy();
    for (const call of this.pending.values()) call.reject(this.failure);
    this.pending.clear();
  }

  private async proveTicket(login: KerberosLogin): Promise<void> {
    const { peer, host, socket } = this;
    const server = { peer, host, address: socket.remoteAddress ?? host, sasl: this.sasl.bind(this) };
    this.layer = await logInWithKerberos(login, server, (context) => socket.once('close', () => context.close()));
  }

  private async proveToken({ token, conf = {} }: TokenLogin): Promise<void> {
    const { auths } = await this.sasl({ state: 'NEGOTIATE' });
    const offer = auths.find(({ method, mechanism }) => method === 'TOKEN' && mechanism === 'DIGEST-MD5');
    if (!offer) {
      const offered = auths.map(({ method, mechanism }) => `${method} ${mechanism}`.trim()).join(', ') || 'none';
      const message = `The ${this.peer} does not take DIGEST-MD5 tokens, the only kind tshell has. It offers: ${offered}.`;
      throw new TshellError('UNSUPPORTED_SECURITY', message, { fault: 'cluster' });
    }
    const { response, expectedProof, protection, layer } = answerChallenge(Buffer.from(offer.challenge).toString(), {
      username: Buffer.from(token.identifier).toString('base64'),
      password: Buffer.from(token.password).toString('base64'),
      uri: `${offer.protocol}/${offer.serverId}`,
      choose: (offered) => chooseProtection(offered, conf, this.peer),
    });
    // The server looks for an entry equal to the one it offered, less the challenge.
    const choice = { ...offer, challenge: undefined };
    const reply = await this.sasl({ state: 'INITIATE', token: Buffer.from(response), auths: [choice] });
    if (reply.state !== 'SUCCESS' || Buffer.from(reply.token).toString() !== expectedProof) {
      throw new TshellError('HADOOP_IMPOSTOR', `The ${this.peer} did not prove that it knows the token.`, {
        fault: 'cluster',
      });
    }
    trace('with %s: a token and %s', this.peer, protection);
    this.layer = layer;
  }

  private async sasl(step: Encodable<typeof RpcSasl>): Promise<Decoded<typeof RpcSasl>> {
    trace('to %s: %s', this.peer, describeStep(step));
    const reply = RpcSasl.read(await this.exchange(SASL_CALL_ID, [encodeDelimited(RpcSasl, step)]));
    trace('from %s: %s', this.peer, describeStep(reply));
    return reply;
  }

  private exchange(callId: number, body: Uint8Array[]): Promise<Reader> {
    if (this.failure) return Promise.reject(this.failure);
    const timer = setTimeout(() => this.lose(`no answer in ${CALL_TIMEOUT_MS / 1000} s`), CALL_TIMEOUT_MS);
    return new Promise<Reader>((resolve, reject) => {
      this.pending.set(callId, { resolve, reject });
      this.send(callId, body);
    }).finally(() => clearTimeout(timer));
  }

  private frameOf(callId: number, body: Uint8Array[]): Buffer {
    const header = encodeDelimited(RpcRequestHeader, {
      rpcKind: 'RPC_PROTOCOL_BUFFER',
      rpcOp: 'RPC_FINAL_PACKET',
      callId,
      clientId: callId === SASL_CALL_ID ? new Uint8Array() : this.clientId,
      retryCount: callId < 0 ? -1 : 0,
    });
    return framed([header, ...body]);
  }

  private send(callId: number, body: Uint8Array[]): void {
    const frame = this.frameOf(callId, body);
    if (!this.layer) return void this.socket.write(frame);
    for (let at = 0; at < frame.length; at += WRAP_BYTES) {
      const token = this.layer.wrap(frame.subarray(at, at + WRAP_BYTES));
      this.socket.write(this.frameOf(SASL_CALL_ID, [encodeDelimited(RpcSasl, { state: 'WRAP', token })]));
    }
  }

  /** Under a layer, an answer that is not wrapped could be anybody's, and may only end the connection. */
  private unwrap(frame: Reader, layer: SaslLayer): void {
    const { callId, status, exceptionClassName, errorMsg } = RpcResponseHeader.read(frame);
    if (status !== 'SUCCESS') {
      this.close(new RemoteError(`The ${this.peer}`, exceptionClassName, errorMsg));
      return;
    }
    if ((callId | 0) !== SASL_CALL_ID) throw new Error('it sent an answer without the agreed protection');
    const bytes = layer.unwrap(Buffer.from(RpcSasl.read(frame).token));
    for (const inner of this.unwrapped.add(bytes)) this.dispatch(readerOf(inner));
  }

  private receive(chunk: Buffer): void {
    try {
      for (const frame of this.frames.add(chunk)) {
        if (this.failure) return;
        if (this.layer) this.unwrap(readerOf(frame), this.layer);
        else this.dispatch(readerOf(frame));
      }
    } catch (cause) {
      const message = `The ${this.peer} does not speak Hadoop IPC: ${messageOf(cause)}.`;
      const remedy = "Check that the address is the daemon's RPC port, not its web port.";
      this.close(new TshellError('NOT_HADOOP_IPC', message, { fault: 'cluster', remedy, cause }));
    }
  }

  private dispatch(frame: Reader): void {
    const { callId, status, exceptionClassName, errorMsg } = RpcResponseHeader.read(frame);
    const error = status === 'SUCCESS' ? undefined : new RemoteError(`The ${this.peer}`, exceptionClassName, errorMsg);
    // A fatal answer ends the connection, and may carry the id of no call.
    if (status === 'FATAL') this.close(error);
    // Responses declare the id unsigned, though the reserved ones are negative.
    const call = this.pending.get(callId | 0);
    this.pending.delete(callId | 0);
    if (error) call?.reject(error);
    else call?.resolve(frame);
  }

  private lose(why: string, cause?: unknown): void {
    this.close(connectionError(`Cannot reach the ${this.peer}: ${why}.`, cause));
  }
}
