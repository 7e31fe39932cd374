import fc from 'fast-check';

/** `sound` cut short, or with a few runs of bytes overwritten, often by what reads as a huge or a negative length. */
export function damaged(sound: Uint8Array) {
  const bytes = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom([0], [0x7f, 255, 255, 255], [255, 255, 255, 255], [0x80]),
  );
  const place = fc.noBias(fc.nat(sound.length - 1));
  const altered = fc.array(fc.tuple(place, bytes), { minLength: 1, maxLength: 3 }).map((changes) => {
    const copy = Buffer.from(sound);
    for (const [at, run] of changes) Buffer.from(run).copy(copy, at);
    return copy;
  });
  return fc.oneof(
    place.map((end) => Buffer.from(sound.subarray(0, end))),
    altered,
    altered,
  );
}
