import { inspect, types } from 'node:util';
import { codeOf, type Fault, isTshellError, TshellError } from './error.ts';

/** A thrown value as plain data, for crossing a thread or a socket. */
export interface ErrorReport {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly code?: string;
  readonly remedy?: string;
  /** Present on a TshellError only. */
  readonly fault?: Fault;
  readonly cause?: ErrorReport;
}

/** Causes can form a cycle. */
const MAX_CAUSES = 8;

export function toReport(error: unknown, depth = 0): ErrorReport {
  if (!(error instanceof Error || types.isNativeError(error))) {
    return { name: 'Thrown', message: typeof error === 'string' ? error : inspect(error) };
  }
  const { remedy } = error as { remedy?: unknown };
  return {
    name: String(error.name),
    message: String(error.message),
    stack: typeof error.stack === 'string' ? error.stack : undefined,
    code: codeOf(error),
    remedy: typeof remedy === 'string' ? remedy : undefined,
    fault: isTshellError(error) ? error.fault : undefined,
    cause: error.cause === undefined || depth >= MAX_CAUSES ? undefined : toReport(error.cause, depth + 1),
  };
}

export function fromReport(report: ErrorReport): Error {
  const { name, message, code, remedy, fault } = report;
  const cause = report.cause && fromReport(report.cause);
  const error =
    fault && code
      ? new TshellError(code, message, { remedy, fault, cause })
      : Object.assign(new Error(message, cause && { cause }), { name }, code && { code }, remedy && { remedy });
  error.stack = report.stack ?? `${name}: ${message}`;
  return error;
}

/** Adds an indented line to the message, in the stack too. */
export function withNote(report: ErrorReport, note: string): ErrorReport {
  const message = `${report.message}\n  ${note}`;
  const frames = report.stack?.slice(report.stack.indexOf(report.message) + report.message.length).match(/\n\s+at .*/s);
  return { ...report, message, stack: `${report.name}: ${message}${frames?.[0] ?? ''}` };
}
