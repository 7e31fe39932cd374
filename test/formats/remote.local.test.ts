import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { folderWith } from '../support/files.ts';
import { serveFtp } from '../support/ftp.ts';
import { selfSigned, serveHttp } from '../support/http.ts';
import { formatsHarness } from './harness.ts';

const { read, save } = formatsHarness();
const certificate = selfSigned(folderWith({}, afterAll));
const trusting = formatsHarness({ 'ssl.caFile': certificate.file });
const rows = Array.from({ length: 15_000 }, (_, id) => ({ id, text: `a "${id}"\n${'中'.repeat(9)}` }));

const servers = {
  ranges: (bytes) => (request, response) => {
    const [, from, to] = /(\d+)-(\d*)/.exec(request.headers.range ?? '') ?? [];
    if (!from) return response.writeHead(200, { 'content-length': bytes.length, 'accept-ranges': 'bytes' }).end(bytes);
    const part = bytes.subarray(+from, to ? +to + 1 : undefined);
    response.writeHead(206, { 'content-range': `bytes ${from}-${+from + part.length - 1}/${bytes.length}` }).end(part);
  },
  'neither ranges nor a length': (bytes) => (_, response) => response.writeHead(200).end(bytes),
};

test('each format is read over ftp, and over https from a server whose authority is in ssl.caFile', async () => {
  const saves = { csv: 'saveAsCsv', json: 'saveAsJson', parquet: 'saveAsParquet', objectFile: 'saveAsObjectFile' };
  const some = rows.slice(0, 500);
  for (const [format, method] of Object.entries(saves)) {
    const folder = await save(method, [some]);
    const part = readdirSync(folder).find((name) => name.startsWith('part-'));
    const address = await serveHttp(servers.ranges(readFileSync(join(folder, part))), certificate);
    expect((await trusting.read(format, `https://${address}/data`, 2)).rows).toEqual(some);
    expect((await read(format, `ftp://ann:p%40ss@${await serveFtp(folder)}/${part}`, 2)).rows).toEqual(some);
  }
  const address = await serveHttp(servers.ranges(Buffer.from('a')), certificate);
  await expect(read('csv', `https://${address}/data`)).rejects.toMatchObject({
    remedy: expect.stringContaining('ssl.caFile'),
  });
});

test.each(Object.keys(servers))('files are read from a web server that gives %s', async (kind) => {
  for (const [method, format] of [
    ['saveAsCsv', 'csv'],
    ['saveAsParquet', 'parquet'],
  ]) {
    const bytes = readFileSync(join(await save(method, [rows]), `part-00000.${format}`));
    const found = await read(format, `http://${await serveHttp(servers[kind](bytes))}/data`, 3);
    expect(JSON.stringify(found.rows) === JSON.stringify(rows)).toBe(true);
    expect(found.parts).toHaveLength(kind === 'ranges' && format === 'csv' ? 3 : 1);
  }
});
