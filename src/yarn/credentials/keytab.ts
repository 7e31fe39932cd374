/**
 * A keytab's way to a hosted driver: through the staging folder, as a resource of the AM's container alone. WebHDFS may be
 * plain HTTP and HDFS may keep snapshots, so the file is sealed, under a key that travels in YARN's credentials.
 */
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import type { HadoopAccess } from '../../hadoop/conf/values.ts';
import { KEYTAB_KEY } from '../../hadoop/security/gssapi.ts';
import { usesKerberos } from '../../hadoop/webhdfs/login.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import { KEYTAB_FILE, type StagingArea } from '../staging/area.ts';
import { resourceOf } from '../staging/runtime.ts';
import type { Prepared } from '../submission.ts';

const CIPHER = 'aes-256-gcm';
/** A key seals one file. */
const NONCE = Buffer.alloc(12);
const TAG_BYTES = 16;
const OPENED_FILE = 'login.keytab';

export const keytabOf = ({ conf }: HadoopAccess): string | undefined =>
  usesKerberos(conf) ? conf[KEYTAB_KEY] : undefined;

export interface SealedKeytab {
  /** Base64. */
  readonly key: string;
  readonly bytes: Buffer;
}

export function sealKeytab(hadoop: HadoopAccess): SealedKeytab | undefined {
  const keytab = keytabOf(hadoop);
  if (!keytab) return undefined;
  const key = randomBytes(32);
  const cipher = createCipheriv(CIPHER, key, NONCE);
  const bytes = Buffer.concat([cipher.update(readFileSync(keytab)), cipher.final(), cipher.getAuthTag()]);
  return { key: key.toString('base64'), bytes };
}

/** The staging folder must be there. As the application's own resource, the node's copy goes when the application ends. */
export async function withKeytabStaged(
  area: StagingArea,
  prepared: Prepared,
  keytab?: SealedKeytab,
): Promise<Prepared> {
  if (!keytab) return prepared;
  const id = formatApplicationId(prepared.id);
  const path = posix.join(area.folderOf(id).path, KEYTAB_FILE);
  await area.write(id, KEYTAB_FILE, keytab.bytes);
  const status = await area.hdfs.status(path);
  if (!status) throw new Error(`${path} is gone`);
  const value = { ...resourceOf(area.authority, path, status, false), visibility: 'APPLICATION' as const };
  const spec = prepared.context.amContainerSpec;
  const localResources = [...(spec?.localResources ?? []), { key: KEYTAB_FILE, value }];
  return { ...prepared, context: { ...prepared.context, amContainerSpec: { ...spec, localResources } } };
}

/** In the AM's working folder: opens the container's copy, and makes that the login. */
export function withContainerKeytab(hadoop: HadoopAccess, key: string | undefined): HadoopAccess {
  if (!key) return hadoop;
  const sealed = readFileSync(KEYTAB_FILE);
  const decipher = createDecipheriv(CIPHER, Buffer.from(key, 'base64'), NONCE).setAuthTag(sealed.subarray(-TAG_BYTES));
  const keytab = Buffer.concat([decipher.update(sealed.subarray(0, -TAG_BYTES)), decipher.final()]);
  writeFileSync(OPENED_FILE, keytab, { mode: 0o600 });
  return { ...hadoop, conf: { ...hadoop.conf, [KEYTAB_KEY]: resolve(OPENED_FILE) } };
}
