/**
 * Whose problem a failure is, which decides the exit code: the user's code or job (1), the way tshell was called or
 * configured (2), the cluster (3), or nobody's, because the user interrupted (130).
 */
export type Fault = 'job' | 'usage' | 'cluster' | 'interrupted';

export const exitCodes: Readonly<Record<Fault, number>> = { job: 1, usage: 2, cluster: 3, interrupted: 130 };

export interface TshellErrorOptions {
  /** What the user can do about it. */
  readonly remedy?: string;
  /** Defaults to `job`. */
  readonly fault?: Fault;
  readonly cause?: unknown;
}

/**
 * A failure that tshell understands. The message says what failed and why, the remedy what to do. Test `code`, not
 * the class: errors cross threads and sockets.
 */
export class TshellError extends Error {
  readonly code: string;
  readonly remedy: string | undefined;
  readonly fault: Fault;

  constructor(code: string, message: string, options: TshellErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.remedy = options.remedy;
    this.fault = options.fault ?? 'job';
  }
}
TshellError.prototype.name = 'TshellError';

export function isTshellError(value: unknown): value is TshellError {
  return value instanceof Error && value.name === 'TshellError';
}

/** The `code` of a TshellError or of one of Node's system errors. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function interrupted(): TshellError {
  return new TshellError('INTERRUPTED', 'Cancelled.', { fault: 'interrupted' });
}
