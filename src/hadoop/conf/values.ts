/** Hadoop settings by name: what the site's files set, with variables expanded. */
export type HadoopConf = Readonly<Record<string, string>>;

/** A cluster's configuration, and the user to act as on it. */
export interface HadoopAccess {
  readonly conf: HadoopConf;
  readonly user: string;
  /** Set when the login acts for somebody else. */
  readonly proxyUser?: string;
}

/** Holds, as PEM text, the authorities to trust beyond the usual ones, so that they go wherever the configuration goes. */
export const CA_KEY = 'tshell.ssl.ca-certificates';

/** Trimmed; `undefined` where the key is unset or blank. */
export function confText(conf: HadoopConf, key: string): string | undefined {
  return (Object.hasOwn(conf, key) && conf[key].trim()) || undefined;
}

export function confList(conf: HadoopConf, key: string): string[] {
  return (confText(conf, key) ?? '').split(/\s*[,\n]\s*/).filter(Boolean);
}
