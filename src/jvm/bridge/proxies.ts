/**
 * The JavaScript objects that stand for Java's. A class, an enum constant and their methods are only names, looked up in
 * the current classpath on each use, so they travel in closures and follow a replaced jar. Any other object is a handle.
 */
import { inspect } from 'node:util';
import { registerReviver, staysHome, travelByName } from '../../codec/travel.ts';
import { codeOf, TshellError } from '../../errors/error.ts';
import { nearest } from '../../errors/nearest.ts';
import { currentThread } from '../../plan/current.ts';
import type { Reference } from '../wire.ts';
import { Bridge, type Description, type Proxies } from './bridge.ts';
import type { Ticket } from './tickets.ts';

/** What a proxy stands for. Its target carries this, as does the proxy itself. */
interface Subject {
  readonly className: string;
  readonly reference: Reference;
  describe(): Description;
}

type Target = { [SUBJECT]: Subject };
type Named = { readonly type: string; readonly constant?: string };

const SUBJECT = Symbol('subject');
const BATCH = Symbol.for('tshell.batch');
/** Bounds what one batch takes of the JVM's heap. */
const BATCH_ITEMS = 2048;
const BATCH_CHARS = 2 ** 20;
/** What libraries ask of any value, and a class must deny without an error. */
const PROBES = /^(then|toJSON|inspect|prototype|nodeType|asymmetricMatch|\$\$typeof|(@@|_).*)$/;
const AT_HOME = {
  what: 'a Java object',
  advice:
    'It lives in one JVM. Create it inside the function that uses it (once, with mapPartitions), and return plain values.',
};

const bridges = new WeakMap<object, Bridge>();
const named = new Map<string, object>();

export function bridge(): Bridge {
  const thread = currentThread();
  if (!bridges.has(thread.link)) bridges.set(thread.link, new Bridge(thread, proxies));
  return bridges.get(thread.link) as Bridge;
}

export const subjectOf = (value: unknown): Subject | undefined => (value as Partial<Target> | null)?.[SUBJECT];

const call = (self: object, name: string, args: unknown[] = []): unknown =>
  bridge().request('call', self, name, args)[0];

function mapBatch(self: object, name: string, items: readonly unknown[]): unknown[] {
  const results: unknown[] = [];
  while (results.length < items.length) {
    const batch = [];
    for (
      let at = results.length, size = 0;
      at < items.length && batch.length < BATCH_ITEMS && size < BATCH_CHARS;
      at++
    ) {
      const item = items[at];
      size += typeof item === 'string' || item instanceof Uint8Array || Array.isArray(item) ? item.length : 0;
      batch.push(item);
    }
    try {
      results.push(...bridge().request('map', self, name, batch));
    } catch (error) {
      // The engine shows the row that an error's index points at.
      const [index] = /^(JVM_|NO_JAVA)/.test(codeOf(error) ?? '') ? [] : bridge().request('failedItem');
      throw typeof index === 'number' ? Object.defineProperty(error, BATCH, { value: results.length + index }) : error;
    }
  }
  return results;
}

function intern(key: string, create: () => object): object {
  if (!named.has(key)) named.set(key, create());
  return named.get(key) as object;
}

const keyOf = ({ type, constant = '' }: Named): string => `${type} ${constant}`;

function namedMethod(owner: Named, name: string): object {
  return intern(`${keyOf(owner)} ${name}`, () => {
    const self = namedProxy(owner);
    const method = (...args: unknown[]): unknown => call(self, name, args);
    Object.defineProperties(method, {
      name: { value: name },
      [BATCH]: { value: (items: unknown[]) => mapBatch(self, name, items) },
    });
    travelByName(method, { kind: 'Java method', name: [owner, name] });
    return method;
  });
}

const boundMethodPrototype = Object.create(Function.prototype);
staysHome(boundMethodPrototype, { ...AT_HOME, what: 'a method of a Java object' });

function methodOf(self: object, { reference }: Subject, name: string): object {
  if ('type' in reference) return namedMethod(reference, name);
  return Object.setPrototypeOf((...args: unknown[]) => call(self, name, args), boundMethodPrototype);
}

/** Methods hide fields of the same name. `append(String)` names one overload. */
function member(self: object, subject: Subject, name: string): { value: unknown } | undefined {
  const [, methods, fields, nested, , isWhole] = subject.describe();
  const isMethod = methods.includes(name.endsWith(')') ? name.slice(0, name.indexOf('(')) : name);
  if (!isMethod && fields.includes(name)) return { value: bridge().request('get', self, name)[0] };
  if (isMethod || !(isWhole || PROBES.test(name))) return { value: methodOf(self, subject, name) };
  const type = nested.get(name);
  return type === undefined ? undefined : { value: namedProxy({ type }) };
}

function namesOf(subject: Subject): string[] {
  const [, methods, fields, nested] = subject.describe();
  return [...new Set([...methods, ...fields, ...nested.keys()])];
}

function noSuchMember(subject: Subject, name: string): TshellError {
  const { className } = subject;
  const { lines, remedy } = bridge().explain({
    error: 'a missing member',
    message: `${className}.${name}`,
    callers: [className],
    member: name,
  });
  const guess = nearest(name, ['class', ...namesOf(subject)], 3);
  const message = [`${className} has no public static member "${name}".`, ...lines].join('\n  ');
  return new TshellError('JAVA_NO_MEMBER', message, {
    remedy: remedy ?? (guess && `Did you mean ${guess}?`),
  });
}

function* iterate(self: object): Iterable<unknown> {
  for (const iterator = call(self, 'iterator') as object; call(iterator, 'hasNext'); ) yield call(iterator, 'next');
}

const memberTraps: ProxyHandler<Target> = {
  set(target, name, value, self) {
    bridge().request(
      'set',
      self,
      typeof name === 'string' ? name : `${String(name)} of ${target[SUBJECT].className}`,
      value,
    );
    return true;
  },
  has: (target, name) =>
    Reflect.has(target, name) || (typeof name === 'string' && namesOf(target[SUBJECT]).includes(name)),
  // For completion. None is enumerable, so nothing that walks objects calls into Java.
  ownKeys: (target) => namesOf(target[SUBJECT]),
};

const objectTraps: ProxyHandler<Target> = {
  ...memberTraps,
  get(target, name, self) {
    if (typeof name === 'string')
      return (member(self, target[SUBJECT], name) ?? { value: Reflect.get(target, name) }).value;
    if (name === Symbol.iterator && target[SUBJECT].describe()[4]) return () => iterate(self);
    return Reflect.get(target, name);
  },
};

const classTraps: ProxyHandler<Target> = {
  ...memberTraps,
  get(target, name, self) {
    if (typeof name === 'symbol') return Reflect.get(target, name);
    if (name === 'class') return bridge().request('class', self)[0];
    const found = member(self, target[SUBJECT], name);
    if (found) return found.value;
    if (name in target || PROBES.test(name)) return Reflect.get(target, name);
    throw noSuchMember(target[SUBJECT], name);
  },
  construct(target, args) {
    const [made] = bridge().request('new', target, args);
    // `new` must give an object, even for a String or an Integer.
    return Object(made);
  },
  apply(target) {
    throw new TypeError(`${target[SUBJECT].className} is a class: call it with new, or call one of its methods.`);
  },
};

/** What `util.inspect`, `String()` and `using` find on an object or a constant. */
const objectPrototype = {
  [inspect.custom](this: object): string {
    const { className, reference } = subjectOf(this) as Subject;
    if ('type' in reference) return `[Java ${className}.${reference.constant}]`;
    try {
      return `[Java ${className}: ${call(this, 'toString')}]`;
    } catch {
      return `[Java ${className}]`;
    }
  },
  [Symbol.toPrimitive](this: object): unknown {
    return call(this, 'toString');
  },
};
const handlePrototype = Object.create(objectPrototype);
staysHome(handlePrototype, AT_HOME);

function classTarget(type: string): object {
  // A bound function can be constructed, yet has no `prototype` that the proxy would have to show.
  const target = class {}.bind(null);
  const isInstance = (value: unknown): unknown =>
    subjectOf(value) !== undefined && bridge().request('isInstance', target, value)[0];
  const extras = {
    name: type,
    [inspect.custom]: () => `[Java class ${type}]`,
    [Symbol.toPrimitive]: () => `class ${type}`,
    [Symbol.hasInstance]: isInstance,
  };
  for (const key of Reflect.ownKeys(extras))
    Object.defineProperty(target, key, { value: Reflect.get(extras, key), configurable: true });
  return target;
}

export function namedProxy(reference: Named): object {
  const key = keyOf(reference);
  return intern(key, () => {
    const isClass = reference.constant === undefined;
    const target: Target = isClass ? classTarget(reference.type) : Object.create(objectPrototype);
    target[SUBJECT] = { className: reference.type, reference, describe: () => bridge().describe(target, key) };
    const proxy = new Proxy(target, isClass ? classTraps : objectTraps);
    travelByName(proxy, { kind: 'Java class', name: reference });
    return proxy;
  });
}

const proxies: Proxies = {
  referenceOf: (value) => subjectOf(value)?.reference,
  classNameOf: (value) => subjectOf(value)?.className,
  constant: (type, constant) => namedProxy({ type, constant }),
  object(reference: Ticket, description: Description) {
    const target: Target = Object.create(handlePrototype);
    target[SUBJECT] = { className: description[0], reference, describe: () => description };
    return new Proxy(target, objectTraps);
  },
};

registerReviver('Java class', namedProxy);
registerReviver('Java method', ([owner, name]: [Named, string]) => namedMethod(owner, name));
