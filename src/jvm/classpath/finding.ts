/** What `:conflicts` reports. */

export interface Finding {
  /** The jar that it is listed under. */
  readonly jar: string;
  /** Completes a sentence that starts with that jar's name. */
  readonly text: string;
  readonly examples: readonly string[];
  /** A command, or advice. */
  readonly fix?: string;
  /** Usually harmless, or not the user's doing. Shown by `:conflicts --all`. */
  readonly isMinor: boolean;
}

export interface ConflictOptions {
  /** Look only for what these added jars are party to, which takes a fraction of the time and starts no JVM. */
  readonly only?: readonly string[];
}
