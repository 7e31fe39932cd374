/** Hadoop settings by name: what the site's files set, with variables expanded. */
export type HadoopConf = Readonly<Record<string, string>>;

/** A cluster's configuration, and the user to act as on it. */
export interface HadoopAccess {
  readonly conf: HadoopConf;
  readonly user: string;
}

/** Trimmed; `undefined` where the key is unset or blank. */
export function confText(conf: HadoopConf, key: string): string | undefined {
  return (Object.hasOwn(conf, key) && conf[key].trim()) || undefined;
}

export function confList(conf: HadoopConf, key: string): string[] {
  return (confText(conf, key) ?? '').split(/\s*[,\n]\s*/).filter(Boolean);
}
