import fc from 'fast-check';

export const seeded = { seed: 20261221, numRuns: 400 };

/** Any code units, lone surrogates among them. */
export const text = fc.oneof(
  fc.string({ maxLength: 30 }),
  fc.string({ unit: 'binary', maxLength: 30 }),
  fc.string({ unit: fc.constantFrom('a', 'é', '\ud83d', '\ude00', '\0', '\ufeff'), maxLength: 30 }),
);
export const number = fc.oneof(
  fc.nat(300),
  fc.integer(),
  fc.double(),
  fc.constantFrom(-0, Number.NaN, 2 ** 31, -32769),
);
export const name = fc.oneof(fc.constantFrom('a', 'b', '0', '__proto__', 'toString', '"\n\u2028'), text);

export class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}

export const leaves = [
  number,
  text,
  fc.boolean(),
  fc.constantFrom(null, undefined),
  fc.bigInt(),
  fc.date({ noInvalidDate: true }),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  fc.float64Array(),
  fc.bigInt64Array(),
];

export const value = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    ...leaves,
    fc.array(tie('value'), { maxLength: 4 }),
    fc.sparseArray(tie('value'), { maxLength: 5 }),
    fc.dictionary(name, tie('value'), { maxKeys: 3 }),
    fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie('value'), { maxLength: 3 }).map((items) => new Set(items)),
    fc.tuple(tie('value'), tie('value')).map(([x, y]) => new Point(x, y)),
  ),
})).value;
