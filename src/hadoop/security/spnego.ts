/** The Kerberos token that answers a web server's `Negotiate`, from the system's GSSAPI library. */
import { messageOf, TshellError } from '../../errors/error.ts';

const LIBRARY = process.platform === 'darwin' ? '/System/Library/Frameworks/GSS.framework/GSS' : 'libgssapi_krb5.so.2';
/** GSS_C_NT_HOSTBASED_SERVICE. */
const SERVICE_AT_HOST = Buffer.from('2a864886f71201020104', 'hex');
const MUTUAL = 2;
const CONTINUE_NEEDED = 1;
const MECHANISM_CODE = 2;

interface GssBuffer {
  length?: number;
  value?: unknown;
}

async function bind() {
  const koffi = (await import('koffi')).default;
  const library = koffi.load(LIBRARY);
  const buffer = koffi.pointer(koffi.struct({ length: 'size_t', value: 'void *' }));
  const oid = koffi.pointer(koffi.struct({ length: 'uint32', elements: 'void *' }));
  const [number, handle] = [koffi.inout(koffi.pointer('uint32')), koffi.inout(koffi.pointer('void *'))];
  const [any, out] = ['void *', koffi.out(buffer)];
  const declare = (name: string, ...rest: (string | typeof buffer | typeof out)[]) =>
    library.func(name, 'uint32', [number, ...rest]);
  const releaseBuffer = declare('gss_release_buffer', buffer);
  return {
    importName: declare('gss_import_name', buffer, oid, handle),
    releaseName: declare('gss_release_name', handle),
    initContext: declare(
      'gss_init_sec_context',
      any,
      handle,
      any,
      any,
      'uint32',
      'uint32',
      any,
      any,
      any,
      out,
      any,
      any,
    ),
    deleteContext: declare('gss_delete_sec_context', handle, any),
    displayStatus: declare('gss_display_status', 'uint32', 'int', any, number, out),
    take(filled: GssBuffer): Buffer {
      const bytes = Buffer.from(filled.length ? koffi.decode(filled.value, 'uint8', Number(filled.length)) : []);
      releaseBuffer([0], filled);
      return bytes;
    },
  };
}

let binding: ReturnType<typeof bind> | undefined;

export async function firstToken(host: string): Promise<Uint8Array> {
  const service = Buffer.from(`HTTP@${host}`);
  const refuse = (reason: string, remedy: string) =>
    new TshellError('KERBEROS_FAILED', `Cannot log in to ${service} with Kerberos: ${reason}.`, {
      fault: 'cluster',
      remedy,
    });
  binding ??= bind();
  const gss = await binding.catch((error: unknown) => {
    throw refuse(messageOf(error), 'Install MIT Kerberos (Debian and Ubuntu: apt install krb5-user).');
  });
  const [minor, name, context] = [[0], [null], [null]];
  const [token, reason]: GssBuffer[] = [{}, {}];
  try {
    const major =
      gss.importName(
        minor,
        { length: service.length, value: service },
        { length: SERVICE_AT_HOST.length, elements: SERVICE_AT_HOST },
        name,
      ) || gss.initContext(minor, null, context, name[0], null, MUTUAL, 0, null, null, null, token, null, null);
    if (major <= CONTINUE_NEEDED) return gss.take(token);
    gss.displayStatus([0], minor[0], MECHANISM_CODE, null, [0], reason);
    throw refuse(gss.take(reason).toString(), 'If your ticket is missing or has expired, run kinit and try again.');
  } finally {
    gss.deleteContext([0], context, null);
    gss.releaseName([0], name);
  }
}
