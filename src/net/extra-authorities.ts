/**
 * Where NODE_EXTRA_CA_CERTS is set, Node 20 parses that file and all its own root certificates before it runs a line,
 * which takes longer than the rest of an executor's start. So a local executor starts without the variable, and its task
 * threads put it back and add the certificates when a connection needs them. Other releases are left to themselves.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const DEFERRED = 'TSHELL_EXTRA_CA_CERTS';

export function deferExtraAuthorities(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { NODE_EXTRA_CA_CERTS: file, ...rest } = env;
  return file && process.version.startsWith('v20.') ? { ...rest, [DEFERRED]: file } : env;
}

/** Those that Node does not have already. A file that cannot be read adds none; the driver's process has warned of it. */
function readExtra(file: string, roots: readonly string[]): string[] {
  const bare = (pem: string): string => pem.replace(/\s/g, '');
  const known = new Set(roots.map(bare));
  try {
    const found = readFileSync(file, 'latin1').match(/-----BEGIN ([A-Z0-9 ]*CERTIFICATE)-----[^-]+-----END \1-----/g);
    return (found ?? []).filter((pem) => !known.has(bare(pem)));
  } catch {
    return [];
  }
}

export function trustDeferredAuthorities(): void {
  const file = process.env[DEFERRED];
  if (!file) return;
  delete process.env[DEFERRED];
  process.env.NODE_EXTRA_CA_CERTS = file;
  const tls: typeof import('node:tls') = createRequire(import.meta.url)('node:tls');
  const { createSecureContext } = tls;
  let extra: string[] | undefined;
  tls.createSecureContext = (options) => {
    const secure = createSecureContext(options);
    if (options?.ca) return secure;
    extra ??= readExtra(file, tls.rootCertificates);
    for (const pem of extra) secure.context.addCACert(pem);
    return secure;
  };
}
