import { inspect } from 'node:util';
import { travelAsGlobal } from '../codec/travel-global.ts';
import { TshellError } from '../errors/error.ts';
import { currentThread } from '../plan/current.ts';
import { bridge, namedProxy, subjectOf } from './bridge/proxies.ts';

/** TypeScript cannot know what a Java member takes or gives, so it is as unchecked as the result of `JSON.parse`. */
type Unchecked = ReturnType<typeof JSON.parse>;

export interface JavaObject {
  [member: string]: Unchecked;
}

export interface JavaClass extends JavaObject {
  new (...args: unknown[]): JavaObject;
}

function checkClassName(name: string): string {
  if (typeof name !== 'string' || !/^[\p{ID_Continue}$]+(\.[\p{ID_Continue}$]+)*$/u.test(name)) {
    throw new TshellError('JAVA_BAD_CALL', `${inspect(name)} is not the name of a Java class.`, {
      remedy: "Write it in full and with dots, as in Java.type('java.util.ArrayList').",
    });
  }
  return name;
}

function handleId(value: unknown, caller: string): number {
  const reference = subjectOf(value)?.reference;
  if (reference && 'id' in reference) return reference.id;
  throw new TshellError('JAVA_BAD_CALL', `${caller} takes a Java object, not ${inspect(value, { depth: 0 })}.`);
}

/** Calls into a JVM that starts beside this code on first use, with the added jars on its classpath. */
export const Java = {
  /**
   * A Java class: call its static methods, read its fields and nested classes, or use `new`.
   * @example Java.type('java.lang.Long').toHexString(255)
   */
  type(name: string): JavaClass {
    checkClassName(name);
    const [binaryName] = subjectOf(namedProxy({ type: name }))?.describe() ?? [name];
    return namedProxy({ type: binaryName }) as JavaClass;
  },

  /**
   * Runs a class's `main` method in a JVM of its own, with the added jars, and gives its exit code.
   * @example await Java.main('org.h2.tools.Shell', ['-help'])
   */
  async main(className: string, args: readonly string[] = []): Promise<number> {
    const { runMainClass } = await import('./main-class.ts');
    return runMainClass(currentThread(), checkClassName(className), args.map(String));
  },

  /**
   * Copies a Java `Iterable` into an array, or a Java `Map` into a `Map`.
   * @example Java.from(new (Java.type('java.util.TreeSet'))([3, 1, 2]))
   */
  from(collection: JavaObject): Unchecked {
    if (Array.isArray(collection) || collection instanceof Map) return collection;
    handleId(collection, 'Java.from');
    return bridge().request('copy', collection)[0];
  },

  /**
   * Lets go of a Java object now. Otherwise that happens some time after JavaScript stops using it.
   * @example Java.release(hugeBuffer)
   */
  release(object: JavaObject): void {
    handleId(object, 'Java.release');
    bridge().request('free', object);
  },
};

travelAsGlobal('Java', Java);
