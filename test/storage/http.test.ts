import { buffer, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { storageWith } from '../support/files.ts';
import { serveHttp } from '../support/http.ts';

const DIGITS = '0123456789';

async function open(handler, path = '/x', conf = {}) {
  const storage = storageWith({ conf });
  const location = storage.locate(`http://${await serveHttp(handler)}${path}`);
  return {
    storage,
    location,
    stat: () => storage.stat(location),
    read: (range?) => text(storage.read(location, range)),
  };
}

/** Serves ranges, of at most `most` bytes. */
const ranges = (most) => (request, response) => {
  const [, from, to] = /(\d+)-(\d*)/.exec(request.headers.range ?? '') ?? [];
  if (!from) return response.end(DIGITS);
  if (from >= DIGITS.length) return response.writeHead(416).end();
  const part = DIGITS.slice(+from, to ? +to + 1 : undefined).slice(0, most);
  response.writeHead(206, { 'content-range': `bytes ${from}-${+from + part.length - 1}/10` }).end(part);
};

test.each([
  ['ranges', ranges(10), { size: 10, seekable: true }],
  ['short ranges', ranges(2), { size: 10, seekable: true }],
  ['no ranges', (_, response) => response.end(DIGITS), { size: 10, seekable: false }],
  ['no length', (_, response) => response.writeHead(200).end(DIGITS), { size: null, seekable: false }],
  [
    'packing unasked',
    (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(DIGITS)),
    { size: null },
  ],
])('reads the same from a server with %s', async (_, handler, status) => {
  const { stat, read } = await open(handler);
  expect(await stat()).toMatchObject(status);
  expect([
    await read(),
    await read({ start: 3, end: 8 }),
    await read({ start: 8, end: 99 }),
    await read({ start: 10 }),
  ]).toEqual([DIGITS, '34567', '89', '']);
});

test('follows redirects, and sends the address as it was written', async () => {
  const { storage, location, read } = await open(
    ({ url }, response) =>
      url.startsWith('/to') ? response.end(url) : response.writeHead(302, { location: `/to${url}` }).end(),
    '/a%2Fb+c.csv?q=[1],*',
  );
  expect(await storage.findFiles(location.url)).toHaveLength(1);
  expect(await read()).toBe('/to/a%2Fb+c.csv?q=[1],*');
});

test('a stored .gz file stays packed', async () => {
  const packed = gzipSync(DIGITS);
  const { storage, location } = await open(
    (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(packed),
    '/x.gz',
  );
  expect(await buffer(storage.read(location))).toEqual(packed);
});

test.each([
  [
    'broke before the end',
    (_, response) => response.writeHead(200, { 'content-length': 99 }).write('a', () => response.destroy()),
  ],
  [
    'unexpected end',
    (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(DIGITS).subarray(0, 15)),
  ],
  ['answered 500', (_, response) => response.writeHead(500).end('an error page')],
])('fails, saying "%s"', async (reason, handler) => {
  await expect((await open(handler)).read()).rejects.toThrow(new RegExp(`^Cannot read http://.*/x: .*${reason}`));
});

test.each([() => {}, (_, response) => response.write('a')])(
  'gives up on a server that goes silent (%#)',
  async (handler) => {
    const { read } = await open(handler, '/x', { 'storage.timeout': '300ms' });
    await expect(read()).rejects.toThrow('no answer in 0.3 s');
  },
);

test('a missing file is an error, and so is writing', async () => {
  const { storage, location } = await open((_, response) => response.writeHead(404).end());
  await expect(storage.findFiles(location.url)).rejects.toThrow('does not exist: the server answered 404');
  await expect(storage.write(location, [])).rejects.toThrow('can only be read');
});
