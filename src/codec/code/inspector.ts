/**
 * What JavaScript hides and V8's inspector shows: the variables a function closes over, where it was written, and what
 * a bound function or a proxy wraps. A session on its own thread answers at once, so all of this is synchronous.
 */

import type { Debugger, Runtime, Session } from 'node:inspector';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { realm, runAs } from './realm.ts';
import { withUndo } from './undo.ts';

export type AnyFunction = (...args: unknown[]) => unknown;

/** Lines and columns count from 0. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Scope {
  /** `Closure (name)`, `Block`, `Module`, `Script`, `With Block`, `Global`… */
  readonly description: string;
  readonly object: Record<string, unknown>;
}

/** Values pass between this code and the inspector's expressions through a hidden global. */
const SLOT = '$tshellSlot';
const objectGroup = 'tshell';

let session: Session | undefined;
let scripts: Map<string, string> | undefined;

function connect(): Session {
  if (session) return session;
  const inspector: typeof import('node:inspector') = createRequire(import.meta.url)('node:inspector');
  Object.defineProperty(globalThis, SLOT, { value: undefined, writable: true, configurable: true });
  session = new inspector.Session();
  session.connect();
  return session;
}

function post<Result>(method: string, params: object = {}): Result {
  let outcome: { error: Error | null; result: unknown } | undefined;
  connect().post(method, params, (error, result) => {
    outcome = { error, result };
  });
  if (!outcome || outcome.error) throw outcome?.error ?? new Error(`The inspector did not answer ${method}.`);
  return outcome.result as Result;
}

function swapSlot(value?: unknown): unknown {
  connect();
  const previous = Reflect.get(globalThis, SLOT);
  Reflect.set(globalThis, SLOT, value);
  return previous;
}

/** Code in a sandbox has a global object of its own. */
function takeFromRealm(): unknown {
  const value = realm?.global[SLOT];
  if (realm) realm.global[SLOT] = undefined;
  return value;
}

function remoteIdOf(value: object): string | undefined {
  swapSlot(value);
  return post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: SLOT, objectGroup }).result.objectId;
}

function localValueOf({ objectId, value, unserializableValue }: Runtime.RemoteObject, anchor?: string): unknown {
  post('Runtime.callFunctionOn', {
    objectId: anchor,
    functionDeclaration: `value => { ${SLOT} = value }`,
    arguments: [objectId ? { objectId } : unserializableValue ? { unserializableValue } : { value }],
  });
  return swapSlot();
}

function release(): void {
  swapSlot();
  post('Runtime.releaseObjectGroup', { objectGroup });
}

/** Only the debugger knows the names of scripts. It stays on, because turning it on reads every script again. */
function enableDebugger(): Map<string, string> {
  if (scripts) return scripts;
  const found = new Map<string, string>();
  connect().on('Debugger.scriptParsed', ({ params: { scriptId, url } }) => {
    if (url) found.set(scriptId, url);
  });
  post('Debugger.enable', { maxScriptsCacheSize: 0 });
  post('Debugger.setSkipAllPauses', { skip: true });
  scripts = found;
  return found;
}

/** Forgets its listeners too. Whatever needs it next turns it on again. */
export function disableDebugger(): void {
  scripts = undefined;
  connect().removeAllListeners();
  post('Debugger.disable');
}

/** Calls `listener` in the middle of whatever code fills the heap. This one pause is never skipped. */
export function onceHeapIsFull(listener: () => void): void {
  const onPause = ({ params }: { params: Debugger.PausedEventDataType }): void => {
    if (params.reason !== 'OOM') return;
    connect().off('Debugger.paused', onPause);
    // The paused frames would keep their variables alive.
    post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
    listener();
  };
  connect().on('Debugger.paused', onPause);
  enableDebugger();
}

/** For requests that may never be answered. */
export function postAll(requests: readonly { method: string; params: object }[]): void {
  for (const { method, params } of requests) connect().post(method, params);
}

/** The internal slots of `value` that are among `names`, such as `[[Scopes]]`. */
export function internalsOf(value: object, ...names: string[]): unknown[] {
  try {
    const objectId = remoteIdOf(value);
    const { internalProperties } = post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId,
      ownProperties: true,
    });
    return names.map((name) => {
      const remote = internalProperties?.find((property) => property.name === name)?.value;
      return remote && localValueOf(remote, objectId);
    });
  } finally {
    release();
  }
}

/** Innermost first. Each is a snapshot, and also lists what only other closures of that scope use. */
export function scopesOf(fn: object): Scope[] {
  return Array.from((internalsOf(fn, '[[Scopes]]')[0] ?? []) as ArrayLike<Scope>);
}

const namedScripts = new Map<string, string>();
const unread: { fn: object; file: string }[] = [];

/** Evaluates the user's code, and notes which file its script stands for. That spares a job the debugger's start. */
export function evaluateAs(file: string, lineOffset: number, expression: string): unknown {
  // The marker comes last, because V8 gives no location for a function on line -1.
  const [value, fn] = runAs(file, lineOffset, `[${expression}\n, () => {}]`) as [unknown, object];
  if (!scripts) unread.push({ fn, file });
  return realm ? realm.outward(value) : value;
}

function urlOf(scriptId: string): string {
  while (!namedScripts.has(scriptId)) {
    const next = unread.pop();
    if (!next) return enableDebugger().get(scriptId) ?? '<anonymous>';
    namedScripts.set((internalsOf(next.fn, '[[FunctionLocation]]')[0] as Debugger.Location).scriptId, next.file);
  }
  return namedScripts.get(scriptId) as string;
}

/** V8 points at a function's parameters, or at the start of an arrow function or a class without a constructor. */
export function locationOf(fn: object): Location | undefined {
  const at = internalsOf(fn, '[[FunctionLocation]]')[0] as Debugger.Location | undefined;
  if (!at) return undefined;
  const url = urlOf(at.scriptId);
  const file = url.startsWith('file:///') ? fileURLToPath(url) : url;
  return { file, line: at.lineNumber, column: at.columnNumber ?? 0 };
}

/** Whether `action` returns without an error and without changing anything that existed before. V8 stops it if not. */
export function isHarmless(action: () => unknown): boolean {
  swapSlot(action);
  try {
    const params = { expression: `void ${SLOT}()`, throwOnSideEffect: true, silent: true, objectGroup };
    return !post<Runtime.EvaluateReturnType>('Runtime.evaluate', params).exceptionDetails;
  } finally {
    release();
  }
}

/**
 * Runs `start` until it enters `fn`, evaluates `expression` there, and abandons the call before the first statement of
 * `fn`. With `stepOut`, the same happens in the caller once `fn` has returned and, if it was `super()`, the fields
 * are initialised. Undefined if the expression throws.
 */
export function evaluateOnEntry(
  fn: object,
  start: () => unknown,
  expression: string,
  { stepOut = false } = {},
): { value: unknown } | undefined {
  enableDebugger();
  takeFromRealm();
  let result: { value: unknown } | undefined;
  let stepping = stepOut;
  const onPause = ({ params }: { params: Debugger.PausedEventDataType }) => {
    if (stepping || (stepOut && params.callFrames[0].functionName === '<instance_members_initializer>')) {
      stepping = false;
      post('Debugger.stepOut');
      return;
    }
    const { exceptionDetails } = post<Debugger.EvaluateOnCallFrameReturnType>('Debugger.evaluateOnCallFrame', {
      callFrameId: params.callFrames[0].callFrameId,
      expression: `void (${SLOT} = (${expression}))`,
      silent: true,
      objectGroup,
    });
    if (!exceptionDetails) result = { value: takeFromRealm() ?? swapSlot() };
    post('Debugger.resume', { terminateOnResume: true });
  };
  const breakpoint = post<object>('Debugger.setBreakpointOnFunctionCall', { objectId: remoteIdOf(fn) });
  const undo = () => {
    connect().off('Debugger.paused', onPause);
    post('Debugger.setSkipAllPauses', { skip: true });
    post('Debugger.removeBreakpoint', breakpoint);
    release();
  };
  withUndo(undo, () => {
    connect().on('Debugger.paused', onPause);
    post('Debugger.setSkipAllPauses', { skip: false });
    swapSlot(start);
    // Having a timeout is what makes V8 end the termination at this call, instead of unwinding the whole thread.
    connect().post('Runtime.evaluate', { expression: `void ${SLOT}()`, timeout: 600_000, objectGroup }, () => {});
  });
  return result;
}
