import { runInThisContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { capture } from '../../src/closure/capture.ts';
import { exposePrivateFields } from '../../src/codec/code/private-syntax.ts';
import { keysEqual } from '../../src/codec/keys.ts';
import { decodeRows, encodeRows } from '../../src/codec/rows.ts';
import { otherThread } from '../support/other-thread.ts';

const there = await otherThread();
const send = (value) => there.revive(capture(value).bytes);

describe.each([
  ['in a cell', exposePrivateFields],
  ['in a program that Node loaded', (code) => code],
])('classes %s', (_, prepare) => {
  const script = (code) => runInThisContext(prepare(`(() => {${code}})()`), { filename: 'classes.js' });

  test.each([
    [
      'inheritance and getters',
      'class A { constructor(x) { this.x = x } get twice() { return 2 * this.x } } class B extends A { get twice() { return super.twice + 1 } } const b = new B(2); return () => [b.twice, new B(3).twice, b instanceof A]',
    ],
    [
      'statics, whose initialisers do not run again',
      'let runs = 0; class A { static a = ++runs; static #b = ++runs; static { A.c = ++runs } static all() { return [A.a, A.#b, A.c, runs] } } A.a = 9; return () => A.all()',
    ],
    [
      'an instance of itself as a static',
      'class A { static one = new A(1); #v; constructor(v) { this.#v = v } get v() { return this.#v } } return () => A.one.v',
    ],
    [
      'mixins and computed keys',
      'const K = { a: "go" }, s = Symbol(), mix = B => class extends B { [K.a]() { return 1 } [s] = 2 }; class A extends mix(Object) {} return () => [new A().go(), new A()[s]]',
    ],
    [
      'the same private name twice',
      'class A { #x = 1; a() { return this.#x } } class B extends A { #x = 2; b() { return this.#x } set(x) { this.#x = x } } const b = new B(); b.set(5); return () => [b.a(), b.b(), Reflect.ownKeys(b)]',
    ],
    [
      'private methods alone',
      'class A { #f() { return 1 } g() { return this.#f() } } const a = new A(); return () => a.g()',
    ],
    [
      'arrow fields',
      'class A { #n = 1; add = () => ++this.#n; get n() { return this.#n } } const a = new A(); return () => [a.add(), a.n]',
    ],
    [
      'built-in parents',
      'class M extends Map { #d = 7; get(k) { return super.get(k) ?? this.#d } } class L extends Array { sum() { return this[0] + this[1] } } class E extends TypeError { code = 1 } const m = new M([[1, 2]]), l = L.of(1, 2), e = new E("x"); return () => [m.get(1), m.get(2), l.sum(), Array.isArray(l), e.message, e.code, e instanceof TypeError]',
    ],
    [
      'constructor functions',
      'function A(x) { this.x = x } A.prototype.f = function () { return this.x }; function B() { A.call(this, 4) } B.prototype = Object.create(A.prototype); B.prototype.constructor = B; const b = new B(); return () => [b.f(), new B().f(), b instanceof B]',
    ],
    [
      'patched prototypes',
      'class A { f() { return 1 } } A.prototype.f = () => 2; A.prototype.g = 3; return () => [new A().f(), new A().g]',
    ],
    ['a variable shared with a closure', 'let n = 0; class A { constructor() { n++ } } return () => [new A(), n][1]'],
  ])('%s', (_, code) => {
    const expected = script(code)();
    const { bytes } = capture(script(code));
    expect(there.revive(bytes)()).toEqual(expected);
    expect(there.revive(bytes)()).toEqual(expected);
  });

  test.each([
    ['a harmless constructor', 'class Money { #cents; constructor(cents) { this.#cents = cents } METHODS }'],
    [
      'a constructor with checks and effects',
      'class Money { #cents; constructor(cents, { unit } = {}) { if (cents % 5) throw new Error(); log.push(cents); this.#cents = cents } METHODS }',
    ],
    [
      'a parent',
      'class Base { constructor(c) { log.push(c); this.tag = c } } class Money extends Base { #cents; constructor(cents) { super(cents); log.push(cents); this.#cents = cents } METHODS }',
    ],
    [
      'a parent, and a harmless constructor',
      'class Base {} class Money extends Base { #cents; constructor(cents) { super(); this.#cents = cents } METHODS }',
    ],
    [
      'no constructor of its own',
      'class Base { #id = 1; constructor(c) { log.push(c); this.c = c } } class Money extends Base { #cents = this.c; METHODS }',
    ],
  ])('instances come home as the own class, with %s', async (_, definition) => {
    const methods = 'plus(other) { return new Money(this.#cents + other.#cents) } get cents() { return this.#cents }';
    const { Money, log } = script(`const log = []; ${definition.replace('METHODS', methods)}; return { Money, log }`);
    const shuffled = there.encodeRows([5, 10].map(send((cents) => new Money(cents))));
    const reducer = await otherThread();
    const [a, b] = reducer.decodeRows(shuffled);
    expect(a).toBeInstanceOf(reducer.revive(capture(Money).bytes));

    const [sum] = decodeRows(reducer.encodeRows([a.plus(b)]));
    expect(log).toEqual([]);
    expect(Object.getPrototypeOf(sum)).toBe(Money.prototype);
    expect(new Money(5).plus(sum).cents).toBe(20);
    expect([keysEqual(sum, new Money(15)), keysEqual(sum, new Money(20))]).toEqual([true, false]);
  });

  test('rows bring newer state to a class, and never older', () => {
    const { Tax, setRate } = script(
      'let rate = 1; return { Tax: class { get rate() { return rate } }, setRate(r) { rate = r } }',
    );
    const old = encodeRows([new Tax()]);
    expect(there.decodeRows(old)[0].rate).toBe(1);
    setRate(2);
    expect(there.decodeRows(encodeRows([new Tax()]))[0].rate).toBe(2);
    expect(there.decodeRows(old)[0].rate).toBe(2);
    decodeRows(old);
    expect(new Tax().rate).toBe(2);
  });

  test('a task starts from the captured statics, and further copies within it leave them alone', () => {
    const { bytes } = capture(script('class A { static made = 0 } return () => ++A.made'));
    expect([there.revive(bytes)(), there.reviveAgain(bytes)(), there.revive(bytes)()]).toEqual([1, 2, 1]);
  });

  test('a private field is named in a path', () => {
    const fn = script('class A { #pending = Promise.resolve() } const a = new A(); return () => a');
    expect(() => capture(fn)).toThrow('Cannot send a.#pending: it is a promise');
  });
});

test('arrow functions in fields keep their own this, however many there are', () => {
  class Counter {
    read = () => this.n;
    constructor(n) {
      this.n = n;
    }
  }
  const numbers = Array.from({ length: 100 }, (_, n) => n);
  expect(there.decodeRows(encodeRows(numbers.map((n) => new Counter(n)))).map(({ read }) => read())).toEqual(numbers);
});
