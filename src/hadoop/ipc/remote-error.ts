import { codeOf, TshellError } from '../../errors/error.ts';

/** A Java exception that a daemon answered with. */
export class RemoteError extends TshellError {
  /** The class without its package or outer class: `InvalidToken`. */
  readonly exception: string;
  /** The exception's own message, without the stack trace. */
  readonly detail: string;

  constructor(daemon: string, className: string, text: string) {
    const exception = className.split(/[.$]/).at(-1) ?? className;
    const detail = text.split(/\n\s+at /)[0].trim();
    super('HADOOP_REFUSED', `${daemon} refused: ${detail} (${exception})`, { fault: 'cluster' });
    this.exception = exception;
    this.detail = detail;
  }
}

export function isRemote(error: unknown, ...exceptions: string[]): error is RemoteError {
  return error instanceof RemoteError && exceptions.includes(error.exception);
}

export function connectionError(message: string, cause?: unknown): TshellError {
  return new TshellError('HADOOP_UNREACHABLE', message, { fault: 'cluster', cause });
}

/** Whether the same request may succeed later, or at another address. */
export function isTransient(error: unknown): boolean {
  return (
    codeOf(error) === 'HADOOP_UNREACHABLE' ||
    isRemote(error, 'StandbyException', 'RetriableException', 'NMNotYetReadyException')
  );
}
