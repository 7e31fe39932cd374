import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadHadoopConf } from '../../../src/hadoop/conf/load.ts';
import { folderWith, storageWith } from '../../support/files.ts';
import { env, expected, files, property, site } from './site.ts';

const named = (who, file = 'core-site.xml') => folderWith({ [file]: site(property('who', who)) });
const read = (text) => loadHadoopConf({ HADOOP_CONF_DIR: folderWith({ 'core-site.xml': text }) }).conf;

test('reads variables, final, includes, old names and encodings', () => {
  expect(loadHadoopConf({ ...env, HADOOP_CONF_DIR: folderWith(files) }).conf).toEqual(expected);
});

test('looks in the variables in order, and then in HADOOP_HOME', () => {
  const places = {
    YARN_CONF_DIR: named('YARN_CONF_DIR'),
    HADOOP_CONF_DIR: named('HADOOP_CONF_DIR'),
    HADOOP_CONF_PATH: named('HADOOP_CONF_PATH'),
    HADOOP_HOME: named('HADOOP_HOME', 'etc/hadoop/core-site.xml'),
  };
  for (const variable of Object.keys(places)) {
    expect(loadHadoopConf(places).conf.who).toBe(variable);
    places[variable] = folderWith();
  }
  expect(loadHadoopConf(places)).toBeUndefined();
  expect(loadHadoopConf({ HADOOP_HOME: named('old', 'conf/core-site.xml') }).conf.who).toBe('old');
});

test('takes each file from the first folder that has it', () => {
  const YARN_CONF_DIR = folderWith({ 'yarn-site.xml': site(property('rm', 'here')) });
  expect(loadHadoopConf({ YARN_CONF_DIR, HADOOP_CONF_DIR: named('core') }).conf).toEqual({ rm: 'here', who: 'core' });
});

test('acts as HADOOP_USER_NAME, else as the login', () => {
  const HADOOP_CONF_DIR = named('x');
  expect(loadHadoopConf({ HADOOP_CONF_DIR, HADOOP_USER_NAME: 'etl' }).user).toBe('etl');
  expect(loadHadoopConf({ HADOOP_CONF_DIR }).user).toBe(userInfo().username);
});

test('spark.hadoop.* and -D options reach values and their variables', () => {
  const HADOOP_CONF_DIR = folderWith({
    'core-site.xml': site(property('a', '${b}/${release}'), property('b', 'file')),
  });
  const { environment } = storageWith({
    conf: { 'spark.hadoop.b': 'flag' },
    env: { HADOOP_CONF_DIR, HADOOP_OPTS: '-Drelease=3' },
  });
  expect(environment.hadoop.conf.a).toBe('flag/3');
});

test('a circle of variables spoils no other key', () => {
  expect(read(site(property('a', '${b}'), property('b', '${a}'), property('c', '1')))).toEqual({
    a: '${b}',
    b: '${a}',
    c: '1',
  });
});

test.each([
  [site('<property><name>a</value></property>'), /core-site\.xml: line 3: Expected closing tag/],
  [site(property('a', '1')).slice(0, -20), /core-site\.xml: line/],
  [Buffer.from(site(property('a', 'é')), 'latin1'), /line 3: its bytes are not utf-8/],
  ['', /core-site\.xml: line 1/],
  [site('<xi:include href="gone.xml"/>'), /includes gone\.xml, which does not exist/],
  [site('<xi:include href="core-site.xml"/>'), /in a circle/],
])('names the file and the cause of a fault (%#)', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('on YARN, no configuration is a usage error that says where it looked', () => {
  const empty = folderWith();
  const start = () =>
    storageWith({ conf: { master: 'yarn' }, env: { HADOOP_CONF_DIR: empty, HADOOP_HOME: join(empty, 'no') } });
  expect(start).toThrow(expect.objectContaining({ code: 'NO_HADOOP_CONF', fault: 'usage' }));
  expect(start).toThrow(
    /YARN_CONF_DIR: not set\n.*CONF_DIR: \S+ has no .*\n.*CONF_PATH: not set\n.*no\/etc\/hadoop does not exist/,
  );
});

test('a broken configuration does not stop a local shell', () => {
  expect(
    storageWith({ env: { HADOOP_CONF_DIR: folderWith({ 'core-site.xml': '<' }) } }).environment.hadoop,
  ).toBeUndefined();
});
