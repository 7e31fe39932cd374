// When the providers for Hive and HBase apply. None of these cases may get as far as a JVM.
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { resolveSettings } from '../../../src/config/settings.ts';
import { NOTHING } from '../../../src/deps/artifact.ts';
import { siteXml } from '../../../src/minicluster/site.ts';
import { hbaseProvider } from '../../../src/yarn/credentials/hbase.ts';
import { hiveProvider } from '../../../src/yarn/credentials/hive.ts';
import { folderWith } from '../../support/files.ts';
import { zipOf } from '../../support/zip.ts';

const HIVE = { 'hive.metastore.uris': 'thrift://metastore.invalid:9083', 'hive.metastore.sasl.enabled': 'true' };
const HBASE = { 'hbase.security.authentication': 'kerberos' };
const CLIENTS = zipOf({
  'org/apache/hadoop/hive/metastore/HiveMetaStoreClient.class': '',
  'org/apache/hadoop/hbase/client/ConnectionFactory.class': '',
});

afterEach(() => vi.unstubAllEnvs());

/** There is no Java here, so the wish to start one shows as an error. */
async function outcome(create, files, { values = {}, env = {}, hasJars = true } = {}) {
  const folder = folderWith({ ...files, 'clients.jar': CLIENTS });
  const variables = { HIVE_CONF_DIR: '', HIVE_HOME: '', HBASE_CONF_DIR: '', HBASE_HOME: '', ...env };
  for (const [name, path] of Object.entries({ ...variables, JAVA_HOME: 'none', TSHELL_CONF_DIR: 'tshell' }))
    vi.stubEnv(name, path && join(folder, path));
  const hadoop = { dir: join(folder, 'hadoop'), conf: { 'hadoop.security.authentication': 'kerberos' }, user: 'ann' };
  const { settings } = resolveSettings([{ source: 'test', values }]);
  const artifacts = [
    ...(hasJars ? [{ kind: 'jar', name: 'clients.jar', path: join(folder, 'clients.jar') }] : []),
    { kind: 'file', name: 'hive-site.xml', path: join(folder, 'added/hive-site.xml') },
  ];
  const added = vi.fn(async () => ({ ...NOTHING, artifacts }));
  const request = { hadoop, renewer: 'yarn', signal: new AbortController().signal };
  try {
    expect(await create({ settings, cwd: folder, hadoop }, added).obtain(request)).toBeUndefined();
    return added.mock.calls.length ? 'looked at the jars' : 'nothing';
  } catch (error) {
    return error.code === 'NO_JAVA' ? 'asked' : error.message;
  }
}

test('without a site file that asks for Kerberos, a provider does not even wait for the jars', async () => {
  expect(await outcome(hiveProvider, {})).toBe('nothing');
  expect(await outcome(hbaseProvider, {})).toBe('nothing');
  for (const change of [{ 'hive.metastore.sasl.enabled': 'false' }, { 'hive.metastore.uris': ' ' }])
    expect(await outcome(hiveProvider, { 'hadoop/hive-site.xml': siteXml({ ...HIVE, ...change }) })).toBe('nothing');
  const values = { 'spark.hadoop.hbase.security.authentication': 'simple' };
  expect(await outcome(hbaseProvider, { 'hadoop/hbase-site.xml': siteXml(HBASE) }, { values })).toBe('nothing');
});

test("without the client's jars, no JVM starts", async () => {
  const files = { 'hadoop/hive-site.xml': siteXml(HIVE), 'hadoop/hbase-site.xml': siteXml(HBASE) };
  for (const provider of [hiveProvider, hbaseProvider])
    expect(await outcome(provider, files, { hasJars: false })).toBe('looked at the jars');
});

test.each([
  ['hadoop', {}],
  ['tshell', {}],
  ['own', { env: { HIVE_CONF_DIR: 'own' } }],
  ['home/conf', { env: { HIVE_HOME: 'home' } }],
  ['extra', { values: { 'spark.driver.extraClassPath': 'extra' } }],
  ['added', { values: { 'spark.files': 'prod.xml#hive-site.xml' } }],
])('a site file is found in %s', async (place, options) => {
  expect(await outcome(hiveProvider, { [`${place}/hive-site.xml`]: siteXml(HIVE) }, options)).toBe('asked');
});

test("the standalone metastore's names count, and so do settings", async () => {
  const site = siteXml({ 'metastore.thrift.uris': HIVE['hive.metastore.uris'], 'metastore.sasl.enabled': 'TRUE' });
  expect(await outcome(hiveProvider, { 'hadoop/metastore-site.xml': site })).toBe('asked');
  const values = { 'spark.hadoop.hbase.security.authentication': 'kerberos' };
  expect(await outcome(hbaseProvider, {}, { values })).toBe('asked');
});

test('a damaged site file is named', async () => {
  expect(await outcome(hiveProvider, { 'hadoop/hive-site.xml': '<configuration><property>' })).toContain(
    'hive-site.xml',
  );
});
