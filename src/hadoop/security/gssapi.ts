/** Kerberos through the system's GSSAPI library, which is loaded on first use. Calls block while the KDC is asked. */
import { createRequire } from 'node:module';
import { messageOf, TshellError } from '../../errors/error.ts';
import { confText, type HadoopConf } from '../conf/values.ts';
import { trace } from '../ipc/trace.ts';

/** Where a login from a keytab is named, so that every thread that has the configuration can make it. */
export const KEYTAB_KEY = 'tshell.kerberos.keytab';
export const PRINCIPAL_KEY = 'tshell.kerberos.principal';

const LIBRARY = process.platform === 'darwin' ? 'libgssapi_krb5.dylib' : 'libgssapi_krb5.so.2';
const oid = (hex: string) => ({ length: hex.length / 2, elements: Buffer.from(hex, 'hex') });
const SERVICE_AT_HOST = oid('2a864886f71201020104');
const KERBEROS_NAME = oid('2a864886f71201020201');
const KERBEROS = oid('2a864886f712010202');
/** Mutual authentication, sequence checks, confidentiality and integrity. */
const FLAGS = 2 | 8 | 16 | 32;
const CONTINUE_NEEDED = 1;
const INITIATE = 1;

interface GssBuffer {
  length?: number;
  value?: unknown;
}

export function loadLibrary() {
  const koffi = createRequire(import.meta.url)('koffi') as typeof import('koffi');
  return { koffi, library: koffi.load(LIBRARY) };
}

function bind() {
  const { koffi, library } = loadLibrary();
  const buffer = koffi.pointer(koffi.struct({ length: 'size_t', value: 'void *' }));
  const name = koffi.pointer(koffi.struct({ length: 'uint32', elements: 'void *' }));
  const entry = koffi.struct({ key: 'const char *', value: 'const char *' });
  const store = koffi.pointer(koffi.struct({ count: 'uint32', elements: koffi.pointer(entry) }));
  const [number, handle] = [koffi.inout(koffi.pointer('uint32')), koffi.inout(koffi.pointer('void *'))];
  const [any, out] = ['void *', koffi.out(buffer)];
  const declare = (symbol: string, ...rest: (string | typeof buffer | typeof out)[]) => {
    let bound: ((...args: unknown[]) => number) | undefined;
    return (...args: unknown[]): number => {
      bound ??= library.func(symbol, 'uint32', [number, ...rest]);
      return bound(...args);
    };
  };
  const releaseBuffer = declare('gss_release_buffer', buffer);
  return {
    importName: declare('gss_import_name', buffer, name, handle),
    displayName: declare('gss_display_name', any, out, any),
    releaseName: declare('gss_release_name', handle),
    acquireFrom: declare('gss_acquire_cred_from', any, 'uint32', any, 'int', store, handle, any, any),
    inquire: declare('gss_inquire_cred', any, handle, any, any, any),
    releaseCredential: declare('gss_release_cred', handle),
    initContext: declare(
      'gss_init_sec_context',
      any,
      handle,
      any,
      name,
      'uint32',
      'uint32',
      any,
      buffer,
      any,
      out,
      any,
      any,
    ),
    deleteContext: declare('gss_delete_sec_context', handle, any),
    wrap: declare('gss_wrap', any, 'int', 'uint32', buffer, any, out),
    unwrap: declare('gss_unwrap', any, buffer, out, any, any),
    displayStatus: declare('gss_display_status', 'uint32', 'int', any, number, out),
    take(filled: GssBuffer): Buffer {
      const bytes = Buffer.from(filled.length ? koffi.decode(filled.value, 'uint8', Number(filled.length)) : []);
      releaseBuffer([0], filled);
      return bytes;
    },
  };
}

let binding: ReturnType<typeof bind> | undefined;

function gss(): ReturnType<typeof bind> {
  try {
    binding ??= bind();
    return binding;
  } catch (error) {
    throw new TshellError('KERBEROS_FAILED', `Cannot load Kerberos's library: ${messageOf(error)}.`, {
      fault: 'cluster',
      remedy: 'Install MIT Kerberos (Debian and Ubuntu: apt install krb5-user).',
    });
  }
}

const bufferOf = (bytes: Uint8Array) => ({ length: bytes.length, value: bytes.length ? bytes : null });

function remedyFor(reason: string, hasKeytab: boolean): string {
  if (/skew/i.test(reason)) return "Set this machine's clock: it is too far from the KDC's.";
  const [, realm] = /Server krbtgt\/([^@]+)@.*not found/i.exec(reason) ?? [];
  if (realm)
    return `The server is taken to be in the realm ${realm}, which yours has no trust with. Check its host name, and [domain_realm] in krb5.conf.`;
  if (/Server .*not found/i.test(reason))
    return "Use the host name that is in the daemon's principal, and check its realm in krb5.conf.";
  if (/KDC for|default realm/i.test(reason)) return 'Check the realm and its KDC in krb5.conf (KRB5_CONFIG).';
  if (process.env.HADOOP_TOKEN_FILE_LOCATION && !hasKeytab)
    return 'Add a token for this service to the file in HADOOP_TOKEN_FILE_LOCATION, or run kinit.';
  return hasKeytab
    ? 'Check that --keytab holds current keys for --principal, in that realm (klist -k).'
    : 'If your ticket is missing or has expired, run kinit and try again.';
}

/** Runs one call, and gives whether the other side has yet to answer. */
function check(doing: string, conf: HadoopConf, call: (minor: number[]) => number): boolean {
  const minor = [0];
  const major = call(minor);
  if (major <= CONTINUE_NEEDED) return major === CONTINUE_NEEDED;
  const text: GssBuffer = {};
  gss().displayStatus([0], minor[0] || major, minor[0] ? 2 : 1, null, [0], text);
  const said = gss().take(text).toString();
  // The library turns to the ticket cache when the keytab lacks the principal, and reports only that second failure.
  const reason = KEYTAB_KEY in conf && /No credentials cache/.test(said) ? 'the keytab has no key for it' : said;
  throw new TshellError('KERBEROS_FAILED', `Cannot ${doing} with Kerberos: ${reason}.`, {
    fault: 'cluster',
    remedy: remedyFor(reason, KEYTAB_KEY in conf),
  });
}

function withName<T>(text: string, type: unknown, conf: HadoopConf, use: (name: unknown) => T): T {
  const name = [null];
  check(`name ${text}`, conf, (minor) => gss().importName(minor, bufferOf(Buffer.from(text)), type, name));
  try {
    return use(name[0]);
  } finally {
    gss().releaseName([0], name);
  }
}

/** `null` stands for the ticket cache, which is read anew each time. A keytab's tickets stay in memory, and renew themselves. */
function credentialOf(conf: HadoopConf): unknown[] {
  const [keytab, principal, credential] = [confText(conf, KEYTAB_KEY), confText(conf, PRINCIPAL_KEY), [null]];
  if (!keytab || !principal) return credential;
  const elements = [
    { key: 'client_keytab', value: keytab },
    { key: 'ccache', value: `MEMORY:tshell-${principal}` },
  ];
  withName(principal, KERBEROS_NAME, conf, (name) =>
    check(`log in as ${principal}`, conf, (minor) =>
      gss().acquireFrom(minor, name, 0, null, INITIATE, { count: elements.length, elements }, credential, null, null),
    ),
  );
  return credential;
}

/** Who is logged in, with the realm. */
export function currentPrincipal(conf: HadoopConf): string {
  const [credential, name] = [credentialOf(conf), [null]];
  const text: GssBuffer = {};
  try {
    check('log in', conf, (minor) => gss().inquire(minor, credential[0], name, null, null, null));
    check('log in', conf, (minor) => gss().displayName(minor, name[0], text, null));
    return gss().take(text).toString();
  } finally {
    gss().releaseName([0], name);
    gss().releaseCredential([0], credential);
  }
}

/** The client's end of one conversation with `service@host`, or with a full principal (which has a `/`). */
export class GssContext {
  isEstablished = false;
  private readonly context = [null];
  private readonly credential: unknown[];

  constructor(
    private readonly target: string,
    private readonly conf: HadoopConf,
  ) {
    // Fails here if there is no library, as on a node, and so leaves nothing to close.
    gss();
    this.credential = credentialOf(conf);
  }

  /** Takes the server's last token, and gives the next for it. */
  step(input: Uint8Array = new Uint8Array()): Buffer {
    const { target, conf, context, credential } = this;
    const output: GssBuffer = {};
    this.isEstablished = !withName(target, target.includes('/') ? KERBEROS_NAME : SERVICE_AT_HOST, conf, (name) =>
      check(`log in to ${target}`, conf, (minor) =>
        gss().initContext(
          minor,
          credential[0],
          context,
          name,
          KERBEROS,
          FLAGS,
          0,
          null,
          bufferOf(input),
          null,
          output,
          null,
          null,
        ),
      ),
    );
    return gss().take(output);
  }

  wrap(message: Uint8Array, isSealed: boolean): Buffer {
    const output: GssBuffer = {};
    check(`write to ${this.target}`, this.conf, (minor) =>
      gss().wrap(minor, this.context[0], Number(isSealed), 0, bufferOf(message), null, output),
    );
    return gss().take(output);
  }

  unwrap(token: Uint8Array): Buffer {
    const output: GssBuffer = {};
    check(`read from ${this.target}`, this.conf, (minor) =>
      gss().unwrap(minor, this.context[0], bufferOf(token), output, null, null),
    );
    return gss().take(output);
  }

  close(): void {
    gss().deleteContext([0], this.context, null);
    gss().releaseCredential([0], this.credential);
  }
}

/** What answers a web server's `Negotiate`. */
export function firstToken(host: string, conf: HadoopConf): Buffer {
  const context = new GssContext(`HTTP@${host}`, conf);
  try {
    const token = context.step();
    trace('to the web server on %s: Negotiate, %d bytes', host, token.length);
    return token;
  } finally {
    context.close();
  }
}
