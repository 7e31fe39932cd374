/** Reads what the encoder wrote. It runs none of the user's code. */

import { promisify, types } from 'node:util';
import { ByteReader, corrupt } from '../bytes.ts';
import { type Code, type Compiled, instantiate } from '../code/compile.ts';
import { classById, rememberClass, symbolById } from '../code/identity.ts';
import type { AnyFunction } from '../code/inspector.ts';
import { resolveNative } from '../code/natives.ts';
import { levelOf, levelsOf, withPrivateMembers } from '../code/private-fields.ts';
import { outsideRealm, realm } from '../code/realm.ts';
import type { Cell } from '../code/sharing.ts';
import { reviveByName } from '../travel.ts';
import { bind } from './binding.ts';
import { builtIns } from './built-ins.ts';
import { End, Flag, Tag } from './format.ts';

/**
 * When a thread's copy of a class takes the statics and variables that arrive with it. A closure `always` resets them,
 * so that each task starts alike; rows only bring `newer` ones.
 */
export type Refresh = 'always' | 'newer';

class Decoder {
  readonly #in: ByteReader;
  readonly #refresh: Refresh;
  readonly #objects: unknown[] = [];
  readonly #bodies: (() => void)[] = [];
  readonly #last: (() => void)[] = [];

  constructor(input: ByteReader, refresh: Refresh) {
    this.#in = input;
    this.#refresh = refresh;
  }

  read(): unknown {
    const root = this.#value();
    for (const body of this.#bodies) body();
    for (const step of this.#last) step();
    return root;
  }

  #value(): unknown {
    const tag = this.#in.byte();
    switch (tag) {
      case Tag.undefined:
        return undefined;
      case Tag.null:
        return null;
      case Tag.false:
      case Tag.true:
        return tag === Tag.true;
      case Tag.natural:
        return this.#in.count();
      case Tag.double:
        return this.#in.double();
      case Tag.bigint: {
        const digits = this.#in.string();
        return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
      }
      case Tag.string:
        return this.#in.string();
      case Tag.symbol:
        return symbolById(this.#in.string(), this.#value() as string | undefined);
      case Tag.reference: {
        const id = this.#in.count();
        if (id >= this.#objects.length) throw corrupt('it refers to an object that it does not hold');
        return this.#objects[id];
      }
      default: {
        const object = this.#shell(tag);
        this.#objects.push(object);
        return object;
      }
    }
  }

  #values(count: number): unknown[] {
    const values = [];
    for (let i = 0; i < count; i++) values.push(this.#value());
    return values;
  }

  #shell(tag: number): unknown {
    switch (tag) {
      case Tag.object:
      case Tag.array: {
        // V8 remembers at a literal what its arrays came to hold, and would box the numbers of all later ones.
        const object = tag === Tag.array ? Array.of() : {};
        if (realm)
          Object.setPrototypeOf(object, resolveNative([tag === Tag.array ? 'Array' : 'Object', 'prototype']) as object);
        this.#bodies.push(() => this.#content(object, true));
        return object;
      }
      case Tag.instance:
        return this.#instance();
      case Tag.prototype:
        return (this.#value() as AnyFunction).prototype;
      case Tag.native:
        return resolveNative(JSON.parse(this.#in.string()));
      case Tag.named: {
        const value = reviveByName({
          kind: this.#in.string(),
          name: outsideRealm(() => decodeValue(new ByteReader(this.#in.blob()), 'newer')),
        });
        return realm ? realm.inward(value) : value;
      }
      case Tag.function:
        return this.#function();
      case Tag.class: {
        const known = classById(this.#in.string());
        const [takenAt, definition] = [this.#in.double(), this.#in.blob()];
        const isCurrent = known && (!known.compiled || known.takenAt >= takenAt);
        return isCurrent ? known.fn : new Decoder(new ByteReader(definition), 'newer').read();
      }
      case Tag.bound: {
        const [target, receiver] = this.#values(2);
        const bound = Function.prototype.bind.call(target as AnyFunction, receiver, ...this.#values(this.#in.count()));
        this.#bodies.push(() => this.#properties(bound, false));
        return bound;
      }
      case Tag.proxy:
        return new Proxy(this.#value() as object, this.#value() as object);
      case Tag.promisified:
        return promisify(this.#value() as AnyFunction);
      case Tag.namespace: {
        const module = this.#value() as object;
        return { ...module, default: module };
      }
      default:
        throw corrupt(`it has the unknown tag ${tag}`);
    }
  }

  #instance(): object {
    const [prototype, index, isBranded, count] = this.#values(4) as [object | null, number, boolean, number];
    if (!builtIns[index]) throw corrupt('it holds an unknown kind of object');
    const parts = [];
    for (let i = 0; i < count; i++) parts.push(this.#in.byte() ? this.#in.blob() : this.#value());
    const bare = index === 0 ? Object.create(prototype) : builtIns[index].make(...(parts as never[]));
    // A Buffer or a URL is ours even in a sandbox, which holds it through a proxy.
    if (realm && index !== 0 && types.isProxy(prototype)) {
      this.#bodies.push(() => this.#content(bare, false));
      return realm.inward(bare) as object;
    }
    if (realm && ArrayBuffer.isView(bare))
      Object.setPrototypeOf(bare.buffer, resolveNative(['ArrayBuffer', 'prototype']) as object);
    if (Object.getPrototypeOf(bare) !== prototype) Object.setPrototypeOf(bare, prototype);
    const object = isBranded ? withPrivateMembers(bare) : bare;
    this.#bodies.push(() => {
      for (const { fields, access } of isBranded ? levelsOf(prototype) : []) {
        for (const field of fields) access[field].set(object, this.#value());
      }
      if (index !== 0 && (types.isMap(object) || types.isSet(object))) this.#entries(object);
      this.#content(object, false);
    });
    return object;
  }

  /** Through the built-in methods, which a subclass may have overridden. */
  #entries(object: Map<unknown, unknown> | Set<unknown>): void {
    const isMap = types.isMap(object);
    for (let left = this.#in.count(); left > 0; left--) {
      if (isMap) Map.prototype.set.call(object, this.#value(), this.#value());
      else Set.prototype.add.call(object, this.#value());
    }
  }

  #content(object: object, isPlain: boolean): void {
    for (let i = 0, count = Array.isArray(object) ? this.#in.count() : 0; i < count; i++) {
      // An assignment here, having seen all kinds of array, would box numbers too.
      if (isPlain) Array.prototype.push.call(object, this.#value());
      else (object as unknown[])[i] = this.#value();
    }
    this.#properties(object, isPlain);
  }

  /** Without an object, the properties are read and dropped. */
  #properties(object: object | undefined, isPlain: boolean): void {
    let flags = this.#in.byte();
    for (; flags < End.open; flags = this.#in.byte()) {
      const key = this.#value() as string;
      const value = this.#value();
      if (isPlain && flags === 0 && key !== '__proto__') {
        (object as Record<string, unknown>)[key] = value;
        continue;
      }
      const content =
        flags & Flag.accessor
          ? { get: value as AnyFunction, set: this.#value() as AnyFunction }
          : { value, writable: !(flags & Flag.readOnly) };
      const property = { ...content, enumerable: !(flags & Flag.hidden), configurable: !(flags & Flag.fixed) };
      if (object) Reflect.defineProperty(object, key, property);
    }
    if (object && flags === End.closed) Object.preventExtensions(object);
    if (object && flags === End.frozen) Object.freeze(object);
  }

  #function(): AnyFunction {
    const [id, takenAt, json, parent, receiver] = this.#values(5) as [
      string | undefined,
      number,
      string,
      unknown,
      unknown,
    ];
    const surroundings = {
      parent,
      receiver,
      args: this.#values(this.#in.count()),
      keys: this.#values(this.#in.count()),
    };
    const known = id === undefined ? undefined : classById(id);
    const compiled = known ? known.compiled : instantiate(json, surroundings);
    const { fn } = known ?? (compiled as Compiled);
    const isStale = !known || this.#refresh === 'always' || known.takenAt < takenAt;
    const target = isStale ? compiled : undefined;
    if (known && target && known.takenAt !== takenAt) Object.assign(known, { takenAt, definition: undefined });
    if (!known && id !== undefined) rememberClass({ id, fn, compiled, takenAt });
    const code: Code = known ? JSON.parse(json) : (compiled as Compiled).code;
    this.#bodies.push(() => this.#functionBody(target, code, id !== undefined));
    return fn;
  }

  /** Without a target, the body is read and dropped. */
  #functionBody(target: Compiled | undefined, code: Code, hasPrototype: boolean): void {
    const [values, cells] = [this.#values(code.names.length), this.#values(code.shared.length) as Cell[]];
    const [name, statics] = [this.#value(), this.#values(this.#in.count())];
    const fn = target?.fn;
    const finish = target && bind(target, code, values, cells);
    if (finish) this.#last.push(finish);
    if (fn && typeof name === 'string' && fn.name !== name) Reflect.defineProperty(fn, 'name', { value: name });
    const level = fn && statics.length > 0 && levelOf(fn);
    if (level) for (const [i, field] of level.staticFields.entries()) level.access[field].set(fn, statics[i]);
    // An earlier task may have added statics.
    if (fn && hasPrototype) for (const key of Object.keys(fn)) Reflect.deleteProperty(fn, key);
    this.#properties(fn, false);
    if (!hasPrototype) return;
    for (const object of [fn, fn?.prototype]) {
      const parent = this.#value() as object | null;
      if (object) Reflect.setPrototypeOf(object, parent);
    }
    this.#properties(fn?.prototype, false);
  }
}

export function decodeValue(input: ByteReader, refresh: Refresh): unknown {
  const value = new Decoder(input, refresh).read();
  return realm ? realm.outward(value) : value;
}
