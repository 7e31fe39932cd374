// From a client's folder to the host's mirror of it, with no link between.
import { readdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { asSeenHere } from '../../../src/shell/remote/link.ts';
import { Mirror } from '../../../src/shell/remote/mirror.ts';
import { Parcel, PIECE_BYTES } from '../../../src/shell/remote/parcel.ts';
import { findStandIns } from '../../../src/shell/remote/stand-ins.ts';
import { folderWith } from '../../support/files.ts';

const HOST_CWD = '/home/ann/started-here';

function ends(files) {
  const cwd = folderWith(files);
  const mirror = new Mirror(folderWith());
  async function send(cell) {
    const parcel = new Parcel({ settings: {}, cwd }, HOST_CWD);
    parcel.addImports(cell, cwd);
    const standIns = await findStandIns(parcel, { signal: new AbortController().signal, notice() {} }, cell);
    mirror.put(parcel.pieces, standIns);
  }
  const there = mirror.makeFolder(HOST_CWD);
  const sourcesFor = (...sources) => mirror.translate({ type: 'sources', kind: 'file', sources })[0].sources;
  return { cwd, there, mirror, send, sourcesFor, names: () => readdirSync(there, { recursive: true }).sort() };
}

test('a cell brings what it names, and what that names, to the same relative paths', async () => {
  const large = Buffer.alloc(PIECE_BYTES + 3, 'abc');
  const { send, names, there } = ends({
    'setup.ts': ":file 'my data.bin#d'\nimport './lib/a'",
    'lib/a.ts': "export * from './b.js'; sc.addJar('x.jar')",
    'lib/b.ts': "sql`select * from './table.csv'`",
    ...{ 'my data.bin': large, 'x.jar': '', 'lib/table.csv': '', 'unnamed.txt': '' },
  });
  await send(':load setup.ts');
  expect(names()).toEqual(['lib', 'lib/a.ts', 'lib/b.ts', 'my data.bin', 'setup.ts', 'x.jar']);
  expect(readFileSync(join(there, 'my data.bin')).equals(large)).toBe(true);
});

test('a pattern or a folder that is sent again has only what the client has now', async () => {
  const { send, cwd, there, sourcesFor } = ends({ 'app-1.jar': '', 'conf/old': '', 'conf/deep/kept': '' });
  symlinkSync(join(cwd, 'conf'), join(cwd, 'conf/deep/loop'));
  await send(':file *.jar conf#c');
  for (const name of ['app-1.jar', 'conf/old']) rmSync(join(cwd, name));
  writeFileSync(join(cwd, 'app-2.jar'), '');
  await send(':file *.jar conf#c app-1.jar hdfs:///x');
  expect(sourcesFor('*.jar', 'conf#c', 'hdfs:///x')).toEqual([`${there}/app-2.jar`, `${there}/conf#c`, 'hdfs:///x']);
  expect(readdirSync(join(there, 'conf'), { recursive: true }).sort()).toEqual(['deep', 'deep/kept']);
});

test('a file that the client no longer has is not taken from an earlier upload', async () => {
  const { send, cwd, names } = ends({ 'gone.txt': '' });
  await send(':file gone.txt');
  rmSync(join(cwd, 'gone.txt'));
  await send(':file gone.txt');
  expect(names()).toEqual([]);
});

test('an upload past the limit is refused before it is read', async () => {
  const { send, cwd } = ends({ 'huge.bin': '' });
  truncateSync(join(cwd, 'huge.bin'), 513 * 2 ** 20);
  await expect(send(':file huge.bin')).rejects.toMatchObject({ code: 'UPLOAD_TOO_LARGE' });
});

test('what code writes beside the uploads is warned of once', async () => {
  const { send, mirror, there } = ends({ 'in/a.txt': '' });
  await send(':file in/a.txt');
  writeFileSync(join(there, 'out.csv'), '');
  expect([mirror.strayWarning(there)?.text, mirror.strayWarning(there)]).toEqual([
    expect.stringContaining('not kept: out.csv.'),
    undefined,
  ]);
});

test("errors have the client's paths, and say so when a file is missing only there", () => {
  const { cwd, there, mirror } = ends({ 'here.csv': '' });
  const seen = (name) => {
    const display = { kind: 'error', message: `file://${there}/${name} does not exist.`, trace: [] };
    return asSeenHere({ type: 'display', display }, { root: mirror.root, cwd: HOST_CWD }, cwd).display;
  };
  expect(seen('here.csv').remedy).toContain(`${cwd}/here.csv is on this machine`);
  expect(seen('typo.csv')).toMatchObject({ message: `file://${cwd}/typo.csv does not exist.`, remedy: undefined });
});
