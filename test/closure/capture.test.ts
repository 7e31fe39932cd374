import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Socket } from 'node:net';
import * as os from 'node:os';
import path, { join } from 'node:path';
import { promisify } from 'node:util';
import { runInThisContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { capture } from '../../src/closure/capture.ts';
import { staysHome, travelByName } from '../../src/codec/travel.ts';
import { otherThread } from '../support/other-thread.ts';

const there = await otherThread();
const send = (value) => there.revive(capture(value).bytes);
/** Code that no formatter or compiler touches. */
const script = (code, filename = 'script.js') => runInThisContext(`(() => {${code}})()`, { filename });

describe('variables', () => {
  test('are copied when captured, and afresh for each revival', () => {
    let factor = 2;
    const seen = [];
    const { bytes } = capture((x) => seen.push(x) * factor);
    factor = 3;
    const first = there.revive(bytes);
    expect([first(0), first(0), there.revive(bytes)(0), seen]).toEqual([2, 4, 2, []]);
  });

  test('that only a sibling closure uses stay behind', () => {
    const [socket, small] = [new Socket(), 1];
    const [, fn] = [() => socket, (object) => object.socket + small + ((socket) => socket)(1)];
    expect(send(fn)({ socket: 1 })).toBe(3);
  });

  test('are found on globalThis, in with blocks and in catch clauses', () => {
    globalThis.fromCell = 1;
    const fn = script('with ({ process: 2 }) try { throw 3 } catch (e) { return () => fromCell + process + e }');
    const revived = send(fn);
    delete globalThis.fromCell;
    expect(revived()).toBe(6);
  });

  test('that exist nowhere are left to the task', () => {
    expect(send(script('return () => typeof nowhere'))()).toBe('undefined');
  });

  test('that are undefined travel, and ones not yet declared are refused', () => {
    expect(send(script('let a; return () => a'))()).toBeUndefined();
    expect(() => {
      capture(() => later);
      const later = 1;
    }).toThrow('Cannot send later: it is not initialised yet');
  });

  test('are shared between functions exactly when they were', () => {
    const counter = () => {
      let n = 0;
      return { add: () => n++, read: () => n };
    };
    const [a, b] = [counter(), counter()];
    expect(send(() => [a.add(), a.add(), b.add(), a.read(), b.read()])()).toEqual([0, 1, 0, 2, 1]);
    expect([a.read(), b.read()]).toEqual([0, 0]);
  });

  test('warn once when assigned to', () => {
    let total = 0;
    const make = () => (x) => {
      total += x;
    };
    expect(capture(make()).warnings).toEqual([expect.stringMatching(/assigns to total.*accumulator/)]);
    expect(capture(make()).warnings).toEqual([]);
    expect(capture((x) => (x += total)).warnings).toEqual([]);
  });
});

describe('functions', () => {
  test.each([
    [
      'mutual recursion',
      'const even = n => !n || odd(n - 1); function odd(n) { return !!n && even(n - 1) } return () => even(7)',
    ],
    ['a generator', 'const n = 2; function* g() { yield n } return () => [...g()]'],
    [
      'methods and accessors',
      'const k = "z", o = { a: 1, get b() { return this.a }, set b(v) { this.a = v }, [k]() { return 3 }, *[Symbol.iterator]() { yield 4 }, async() { return 5 }, "x y"() { return 6 } }; return () => [o.b = 2, o.b, o.z(), ...o, o.async(), o["x y"]()]',
    ],
    [
      'super in a literal',
      'const o = { __proto__: { f() { return 1 } }, f() { return super.f() + 1 } }; return () => o.f()',
    ],
    [
      'bound functions',
      'function f(a, b) { return [this.k, a, b] } const g = f.bind({ k: 1 }, 2), max = Math.max.bind(null, 5); return () => [g(3), max(1)]',
    ],
    [
      'a bound method that uses super',
      'class A { f() { return 1 } } class B extends A { f() { return super.f() + 1 } } const b = new B(); return b.f.bind(b)',
    ],
    [
      'properties and names',
      'const f = function () {}; f.cache = new Map([[1, 2]]); return () => [f.name, f.cache.get(1)]',
    ],
    ['lexical this', 'class Job { k = 3; make() { return ({ a } = { a: 2 }) => this.k * a } } return new Job().make()'],
    [
      'lexical this with private members',
      'class Job { #k = 3; #twice(x) { return 2 * x } make() { return () => this.#twice(this.#k) } } return new Job().make()',
    ],
    ['lexical arguments', 'return (function () { return () => arguments[1] })(1, 2)'],
    ['sloppy mode', 'return function () { return this === undefined || 010 }.bind(undefined)'],
    ['strict mode', '"use strict"; function f() { return this } return () => f()'],
    ['a proxy', 'const p = new Proxy({ a: 1 }, { get: (t, k) => t[k] ?? 0 }); return () => [p.a, p.b]'],
    ['symbols', 'const s = Symbol("s"), o = { [s]: 1, [Symbol.for("t")]: 2 }; return () => [o[s], o[Symbol.for("t")]]'],
    [
      'views of one buffer',
      'const a = new Uint8Array(4), b = new Uint32Array(a.buffer); return () => [a.fill(1)[0], b[0]]',
    ],
    [
      'parts of process',
      'const { env, stdout } = process; return () => [env === process.env, stdout === process.stdout]',
    ],
    ['a trailing comment', 'return () => { return 1 // one\n}'],
    [
      'natives',
      'const { sqrt } = Math, { slice } = Array.prototype, J = JSON, N = Number; return () => [sqrt(4), slice.call("ab"), J.stringify(1), N("2")]',
    ],
    [
      'Intl and text coders',
      'const f = new Intl.NumberFormat("de"), e = new TextEncoder(), d = new TextDecoder("latin1"); return () => [f.format(1234.5), d.decode(e.encode("é"))]',
    ],
  ])('%s', (_, code) => {
    expect(send(script(code))()).toEqual(script(code)());
  });

  test('use built-in modules, however they were imported', async () => {
    const run = promisify(execFile);
    const later = promisify((value, done) => done(null, value));
    const fn = async (file) => [
      join('a', 'b'),
      path.sep,
      os.EOL,
      (await readFile(file)).length > 0,
      await later(1),
      run.name,
    ];
    expect(await send(fn)(import.meta.filename)).toEqual(await fn(import.meta.filename));
    expect(send(Math.sqrt)).toBe(Math.sqrt);
    expect(send(console.log)).toBe(console.log);
  });

  test('keep their file, line and column', () => {
    for (const code of [
      '\n\n  return x => x.a.b',
      '\n return function  named(x) {\n  return x.a.b }',
      'return { async  *g() {}, m(x) { x.a.b } }.m',
    ]) {
      const place = (fn) => {
        try {
          fn({});
        } catch (error) {
          return /\/user\/a\.js:\d+:\d+/.exec(error.stack)[0];
        }
      };
      const fn = script(code, '/user/a.js');
      expect(place(send(fn))).toBe(place(fn));
    }
  });

  test('can be captured again after revival', async () => {
    const fn = script(
      'let n = 1; const add = () => n++; class A { #v = 2; get v() { return this.#v } } return () => add() + n + new A().v',
    );
    expect((await otherThread()).revive(there.capture(send(fn)).bytes)()).toBe(5);
  });
});

describe('what cannot travel', () => {
  test('is named by its path, with advice', () => {
    const config = { db: { socket: new Socket() } };
    const helper = () => config.db;
    expect(() => capture(() => helper())).toThrow(
      expect.objectContaining({
        code: 'CANNOT_TRAVEL',
        message: 'Cannot send config.db.socket: it is a socket (Socket). It is reached through helper.',
        remedy: expect.stringContaining('mapPartitions'),
      }),
    );
  });

  test.each([
    ['a promise', Promise.resolve()],
    ['a WeakMap', new WeakMap()],
    ['a WeakRef', new WeakRef({})],
    ['an iterator', [1].values()],
    ['an iterator', (function* () {})()],
    ['a Hash', createHash('md5')],
    ['a Timeout', setTimeout(() => {}, 0)],
    ['an AbortController', new AbortController()],
    ['a SharedArrayBuffer', new SharedArrayBuffer(1)],
    ['a socket', new (class Mine extends Socket {})()],
  ])('%s', (what, value) => {
    const all = [new Map([['a b', { 'c-d': value }]])];
    expect(() => capture(() => all)).toThrow(`Cannot send all[0].get('a b')['c-d']: it is ${what}`);
  });

  test('includes what stays home', () => {
    class Rdd {}
    staysHome(Rdd.prototype, { what: 'an RDD', advice: 'Join instead.' });
    const job = {
      other: new Rdd(),
      make() {
        return () => this.other;
      },
    };
    expect(() => capture(job.make())).toThrow('Cannot send this.other: it is an RDD.');
  });
});

describe('a class that also starts jobs', () => {
  const context = { range: () => [] };
  staysHome(context, { what: 'the context', advice: 'Stay.' });

  class Job {
    factor = 3;
    constructor(held) {
      this.held = held;
    }
    static double(x) {
      return 2 * x;
    }
    static run() {
      return context.range();
    }
    scaler() {
      return (x) => x * this.factor;
    }
  }

  test('travels for its other methods and fields', () => {
    expect(send((x) => Job.double(x))(2)).toBe(4);
    expect(send(new Job(context).scaler())(2)).toBe(6);
  });

  test('is refused if the function calls such a method, or fails clearly if that is hidden', () => {
    expect(() => capture(() => Job.run())).toThrow(
      'Cannot send context: it is the context. It is reached through Job.',
    );
    expect(() => send((name) => Job[name]())('run')).toThrow('Cannot use context in a task: it is the context.');
  });
});

test('a value that travels by name is not looked into', () => {
  const { proxy, revoke } = Proxy.revocable(() => {}, {});
  revoke();
  travelByName(proxy, { kind: 'thing', name: { id: 7 } });
  there.registerReviver('thing', ({ id }) => id);
  const { bytes, byName } = capture(() => proxy);
  expect(there.revive(bytes)()).toBe(7);
  expect(byName.map(({ kind, name }) => [kind, name])).toEqual([['thing', { id: 7 }]]);
});
