/** A daemon's refusal. Nearly all come as status 403, so it is the Java exception's name that tells them apart. */
import type { IncomingMessage } from 'node:http';
import { TshellError } from '../../errors/error.ts';
import { textOf } from './http.ts';

export interface Refusal {
  readonly status: number;
  /** Empty where the answer was not Hadoop's, such as a proxy's error page. */
  readonly exception: string;
  readonly message: string;
}

export async function refusalOf(response: IncomingMessage, timeoutMs: number): Promise<Refusal> {
  const status = response.statusCode ?? 0;
  try {
    const { exception, message } = JSON.parse(await textOf(response, timeoutMs)).RemoteException;
    // A DataNode passes on the NameNode's message with its stack trace.
    return { status, exception, message: String(message ?? exception).split(/\n\s+at /)[0] };
  } catch {
    return { status, exception: '', message: `HTTP ${status} ${response.statusMessage}` };
  }
}

/** The NameNode is not the active one, or not ready yet. */
export const isPassing = ({ exception, message }: Refusal): boolean =>
  /^(Standby|Retriable|ObserverRetryOnActive)Exception$/.test(exception) ||
  /Operation category \w+ is not supported in state|still not started|in startup mode/.test(message);

/** `doing` completes "Cannot …". */
export function refusalError({ status, exception, message }: Refusal, doing: string): TshellError {
  const error = (code: string, reason: string, remedy?: string, fault?: 'cluster') =>
    new TshellError(code, `Cannot ${doing}: ${reason.replace(/\.?\s*$/, '.')}`, { remedy, fault });
  if (status === 401 || (status === 403 && exception === '')) {
    return error('LOGIN_REFUSED', `WebHDFS refused the login (${message})`, 'Run tshell doctor.', 'cluster');
  }
  if (exception === 'InvalidToken' || /InvalidToken/.test(message)) {
    const remedy = 'New tokens need a Kerberos login: run kinit, or use --principal and --keytab.';
    return error('TOKEN_EXPIRED', 'its delegation token has expired, or was cancelled', remedy, 'cluster');
  }
  switch (exception) {
    case 'FileNotFoundException':
      return error('NOT_FOUND', message);
    case 'FileAlreadyExistsException':
      return error('ALREADY_EXISTS', message);
    case 'PathIsNotEmptyDirectoryException':
      return error('NOT_EMPTY', 'the folder is not empty');
    case 'AccessControlException':
    case 'SecurityException':
      return error(
        'PERMISSION_DENIED',
        message,
        'Ask the owner for access, or set HADOOP_USER_NAME to a user who has it.',
      );
    case 'SafeModeException':
      return error('HDFS_FAILED', message, 'HDFS is read-only until the NameNode leaves safe mode.', 'cluster');
    case 'DSQuotaExceededException':
    case 'NSQuotaExceededException':
      return error('HDFS_FAILED', message, 'Remove files that you no longer need, or ask for a larger quota.');
    case 'InvalidPathException':
      return error('BAD_PATH', message, 'A name in HDFS cannot hold a colon.');
    case '': {
      const remedy = "Check that this is the NameNode's web address, and that dfs.webhdfs.enabled is not false.";
      return error('HDFS_FAILED', `the server answered ${message}, and not as WebHDFS does`, remedy, 'cluster');
    }
    default:
      return error(status === 400 ? 'HDFS_BAD_REQUEST' : 'HDFS_FAILED', message);
  }
}
