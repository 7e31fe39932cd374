/** Writes any value in the form that format.ts describes, or says which part of it cannot travel. */

import { types } from 'node:util';
import type { ByteWriter } from '../bytes.ts';
import { identifySymbol } from '../code/identity.ts';
import { type AnyFunction, internalsOf } from '../code/inspector.ts';
import { type NativePath, rootPathOf, singletonPathOf } from '../code/natives.ts';
import { hasPrivateMembers, ownerOf, privateFieldsOf } from '../code/private-fields.ts';
import { prototypeOf, real } from '../code/realm.ts';
import { isNamespace } from '../code/reflect.ts';
import { type HomeRule, homeRuleOf, type TravelName, travelNameOf } from '../travel.ts';
import { builtIns } from './built-ins.ts';
import { End, Flag, Tag } from './format.ts';
import { hasHoles, keysBeyondItems, ownKeys } from './items.ts';
import { kindOf } from './kinds.ts';
import { cannotTravel, type Place, type Step } from './path.ts';

export type Body = (place: Place) => void;

/** The data half of the encoder. Functions are its subclass's matter. */
export abstract class DataEncoder {
  readonly byName: (TravelName & { value: object })[] = [];
  protected readonly out: ByteWriter;
  protected readonly rootName: string;
  readonly #ids = new Map<object, number>();
  readonly #pending: { place: Place; body: Body }[] = [];

  constructor(out: ByteWriter, rootName: string) {
    this.out = out;
    this.rootName = rootName;
  }

  /** Writes the function's shell, and gives what writes its body. */
  protected abstract function(fn: AnyFunction, place: Place): Body | undefined;
  /** The name of a module's export that is not to be copied. */
  protected abstract exported(value: object, file: string | undefined): TravelName | undefined;
  /** Writes a value that can be decoded, or skipped, apart from this one. */
  protected abstract apart(value: unknown): void;

  write(root: unknown): void {
    this.value(root, undefined, undefined);
    for (const { place, body } of this.#pending) body(place);
  }

  protected value(value: unknown, parent: Place | undefined, step: Step | undefined): void {
    const { out } = this;
    if (typeof value === 'string') {
      out.byte(Tag.string);
      out.string(value);
    } else if (typeof value === 'number') {
      const isNatural = value >>> 0 === value && !Object.is(value, -0);
      out.byte(isNatural ? Tag.natural : Tag.double);
      if (isNatural) out.count(value);
      else out.double(value);
    } else if (value === undefined) out.byte(Tag.undefined);
    else if (value === null) out.byte(Tag.null);
    else if (typeof value === 'boolean') out.byte(value ? Tag.true : Tag.false);
    else if (typeof value === 'bigint') {
      out.byte(Tag.bigint);
      out.string(value.toString(16));
    } else if (typeof value === 'symbol') {
      out.byte(Tag.symbol);
      out.string(identifySymbol(value));
      this.value(value.description, parent, step);
    } else this.#object(real(value), parent, step);
  }

  #object(value: object, parent: Place | undefined, step: Step | undefined): void {
    const id = this.#ids.get(value);
    if (id !== undefined) {
      this.out.byte(Tag.reference);
      this.out.count(id);
      return;
    }
    const place = { value, parent, step };
    const body = this.#shell(value, place);
    this.#ids.set(value, this.#ids.size);
    if (body) this.#pending.push({ place, body });
  }

  protected refuse(place: Omit<Place, 'value'>, rule: HomeRule): never {
    throw cannotTravel(place, this.rootName, rule);
  }

  protected named(value: object, name: TravelName): undefined {
    this.byName.push({ ...name, value });
    this.out.byte(Tag.named);
    this.out.string(name.kind);
    this.apart(name.name);
  }

  protected native(path: NativePath): undefined {
    this.out.byte(Tag.native);
    this.out.string(JSON.stringify(path));
  }

  /** A shell that is a tag and some values. */
  protected wrapper(tag: number, place: Place, ...values: unknown[]): undefined {
    this.out.byte(tag);
    for (const value of values) this.value(value, place, undefined);
  }

  #shell(value: object, place: Place): Body | undefined {
    const name = travelNameOf(value);
    if (name) return this.named(value, name);
    const path = rootPathOf(value);
    if (path) return this.native(path);
    const rule = homeRuleOf(value);
    if (rule) this.refuse(place, rule);
    if (types.isProxy(value)) return this.wrapper(Tag.proxy, place, ...internalsOf(value, '[[Target]]', '[[Handler]]'));
    if (typeof value === 'function') return this.function(value as AnyFunction, place);
    const exported = this.exported(value, undefined);
    if (exported) return this.named(value, exported);
    const prototype = prototypeOf(value);
    if (prototype === Array.prototype && Array.isArray(value)) {
      this.out.byte(Tag.array);
      return this.#arrayBody;
    }
    const owner = Object.hasOwn(value, 'constructor') && ownerOf(value);
    if (owner) return this.wrapper(Tag.prototype, place, owner);
    if (Object.hasOwn(value, 'default') && isNamespace(value) && rootPathOf(value.default as object)) {
      return this.wrapper(Tag.namespace, place, value.default);
    }
    if (prototype !== Object.prototype) return this.#instance(value, place);
    this.out.byte(Tag.object);
    return this.#objectBody;
  }

  #instance(value: object, place: Place): Body | undefined {
    const kind = kindOf(value);
    if ('advice' in kind) return this.native(singletonPathOf(value) ?? this.refuse(place, kind));
    const index = builtIns[kind.index].is?.(value) === false ? 0 : kind.index;
    const parts = builtIns[index].parts(value as never);
    const isBranded = hasPrivateMembers(value, kind.levels);
    this.wrapper(Tag.instance, place, Object.getPrototypeOf(value), index, isBranded, parts.length);
    for (const part of parts) {
      this.out.byte(Number(part instanceof Uint8Array));
      if (part instanceof Uint8Array) this.out.blob(part);
      else this.value(part, place, undefined);
    }
    return () => {
      if (isBranded) for (const [field, item] of privateFieldsOf(value)) this.value(item, place, { field });
      if (Array.isArray(value)) return this.#arrayBody(place);
      if (types.isMap(value) || types.isSet(value)) this.#entries(value, place);
      const keys = types.isTypedArray(value) ? keysBeyondItems(value) : ownKeys(value);
      this.properties(value, kind.skipSymbols ? keys.filter((key) => typeof key === 'string') : keys, place);
    };
  }

  #entries(value: Map<unknown, unknown> | Set<unknown>, place: Place): void {
    const isMap = types.isMap(value);
    // A subclass may have overridden the iterator.
    const entries = [...Reflect.apply((isMap ? Map : Set).prototype.entries, value, [])];
    this.out.count(entries.length);
    entries.forEach(([key, content], item) => {
      this.value(key, place, { item });
      if (isMap) this.value(content, place, { key });
    });
  }

  readonly #objectBody: Body = (place) => this.properties(place.value, ownKeys(place.value), place);

  /** An array with holes is written as properties, `length` among them. */
  readonly #arrayBody: Body = (place) => {
    const array = place.value as unknown[];
    const count = hasHoles(array) ? 0 : array.length;
    this.out.count(count);
    for (let i = 0; i < count; i++) this.value(array[i], place, i);
    this.properties(array, count === array.length ? keysBeyondItems(array) : Reflect.ownKeys(array), place);
  };

  protected properties(object: object, keys: readonly PropertyKey[], place: Place): void {
    for (const key of keys) {
      const property = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      // Newer versions of V8 give an error's stack through a native getter.
      const isAccessor = !('value' in property) && !(key === 'stack' && types.isNativeError(object));
      this.out.byte(
        (property.enumerable ? 0 : Flag.hidden) |
          (property.configurable ? 0 : Flag.fixed) |
          (property.writable === false ? Flag.readOnly : 0) |
          (isAccessor ? Flag.accessor : 0),
      );
      this.value(key, place, undefined);
      this.value(isAccessor ? property.get : (property.value ?? Reflect.get(object, key)), place, key);
      if (isAccessor) this.value(property.set, place, key);
    }
    const isFrozen = Array.isArray(object) && Object.isFrozen(object);
    this.out.byte(isFrozen ? End.frozen : Object.isExtensible(object) ? End.open : End.closed);
  }
}
