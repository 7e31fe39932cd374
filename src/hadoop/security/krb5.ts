/** Two things that Kerberos's own library knows, and GSSAPI does not tell. */
import { loadLibrary } from './gssapi.ts';

type Call = (name: string, types: unknown[], ...args: unknown[]) => boolean;

/** `ask` leaves a string of the library's in `text`, which the function named `free` takes back. */
function askLibrary(free: string, ask: (call: Call, out: unknown, text: unknown[]) => boolean): string | undefined {
  const { koffi, library } = loadLibrary();
  const out = koffi.out(koffi.pointer('void *'));
  const [context, text] = [[null], [null]];
  if (library.func('krb5_init_context', 'int', [out])(context)) return undefined;
  const call: Call = (name, types, ...args) =>
    !library.func(name, 'int', ['void *', ...(types as string[])])(context[0], ...args);
  try {
    return ask(call, out, text) ? koffi.decode(text[0], 'char', -1) : undefined;
  } finally {
    if (text[0]) call(free, ['void *'], text[0]);
    call('krb5_free_context', []);
  }
}

export const defaultRealm = (): string | undefined =>
  askLibrary('krb5_free_default_realm', (call, out, text) => call('krb5_get_default_realm', [out], text));

/** Whose the ticket cache is, even once its tickets have expired. */
export const ticketCacheOwner = (): string | undefined =>
  askLibrary('krb5_free_unparsed_name', (call, out, text) => {
    const [cache, principal] = [[null], [null]];
    const isFound =
      call('krb5_cc_default', [out], cache) &&
      call('krb5_cc_get_principal', ['void *', out], cache[0], principal) &&
      call('krb5_unparse_name', ['void *', out], principal[0], text);
    if (principal[0]) call('krb5_free_principal', ['void *'], principal[0]);
    if (cache[0]) call('krb5_cc_close', ['void *'], cache[0]);
    return isFound;
  });
