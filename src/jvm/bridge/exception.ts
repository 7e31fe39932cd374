/** A Java exception as a JavaScript Error: its name is the Java class, and its stack starts with the Java frames. */
import type { Explanation, LinkFailure } from '../protocol.ts';

/** An exception and then each of its causes. */
export type Chain = [className: string, message: string | null, frames: string[], isLinkage: boolean][];

const MAX_FRAMES = 60;

/** `java.base/java.util.List.of(List.java:1)` is in `java.util.List`. */
const classOfFrame = (frame: string): string => frame.replace(/\.[^.]*\(.*$/, '').replace(/^.*\//, '');

/** The outermost failure to link, which may be the cause of something else. `target` is the class that was called. */
export function linkFailureOf(chain: Chain, target: string | undefined): LinkFailure | undefined {
  const isMerelyInitializer = ([name]: Chain[number]): boolean => name === 'java.lang.ExceptionInInitializerError';
  const found = chain.find((link) => link[3] && !isMerelyInitializer(link)) ?? chain.find((link) => link[3]);
  if (!found) return undefined;
  const [error, message, frames] = found;
  return {
    error,
    message: message ?? '',
    callers: [...frames.slice(0, MAX_FRAMES).map(classOfFrame), ...(target ? [target] : [])],
  };
}

export function toError(chain: Chain, heapAdvice: string, explanation?: Explanation): Error {
  const [[name, javaMessage, frames], ...causes] = chain;
  const message = [javaMessage ?? '', ...(explanation?.lines ?? []).map((line) => `  ${line}`)].join('\n');
  const error = new Error(message, causes.length ? { cause: toError(causes, heapAdvice) } : undefined);
  const here = (error.stack ?? '').split('\n').slice(message.split('\n').length);
  const java = frames.slice(0, MAX_FRAMES).map((frame) => `    at ${frame}`);
  if (frames.length > MAX_FRAMES) java.push(`    ... ${frames.length - MAX_FRAMES} more`);
  error.stack = [message ? `${name}: ${message}` : name, ...java, ...here].join('\n');
  const remedy = name === 'java.lang.OutOfMemoryError' ? heapAdvice : explanation?.remedy;
  return Object.assign(error, { name }, remedy && { remedy });
}
