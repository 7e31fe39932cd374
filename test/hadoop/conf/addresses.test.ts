import { expect, test } from 'vitest';
import { nameNodeUrls, tokenAddress } from '../../../src/hadoop/conf/name-nodes.ts';
import { openHdfs } from '../../../src/hadoop/webhdfs/open.ts';

const single = { 'fs.defaultFS': 'hdfs://nn:9000', 'dfs.namenode.http-address': '0.0.0.0:50070' };
const ha = {
  'fs.defaultFS': 'hdfs://prod',
  'dfs.nameservices': 'prod, lake',
  'dfs.ha.namenodes.prod': 'a, b',
  'dfs.namenode.rpc-address.prod.a': 'one:8020',
  'dfs.namenode.rpc-address.prod.b': 'two:8020',
  'dfs.namenode.http-address.prod.a': 'one-web:1',
  'dfs.namenode.rpc-address.lake': 'three:8021',
  'dfs.namenode.http-address.lake': 'three:3',
};

test.each([
  [single, 'hdfs', 'nn:9000', ['http://nn:50070']],
  [single, 'hdfs', 'alias:9000', ['http://alias:50070']],
  [single, 'hdfs', 'other:8020', ['http://other:9870']],
  [{ ...single, 'dfs.http.policy': 'HTTPS_ONLY' }, 'hdfs', 'nn:9000', ['https://nn:9871']],
  [single, 'webhdfs', 'gateway:14000', ['http://gateway:14000']],
  [{}, 'swebhdfs', 'nn', ['https://nn:9871']],
  [ha, 'hdfs', 'prod', ['http://one-web:1', 'http://two:9870']],
  [ha, 'webhdfs', 'prod', ['http://one-web:1', 'http://two:9870']],
  [ha, 'hdfs', 'one', ['http://one-web:1']],
  [ha, 'hdfs', 'lake', ['http://three:3']],
])('finds the web servers of a NameNode (%#)', (conf, scheme, authority, urls) => {
  expect(nameNodeUrls(conf, scheme, authority)).toEqual(urls);
});

test.each([
  [single, 'hdfs', 'other', 'other:8020'],
  [single, 'webhdfs', 'nn:50070', 'nn:9000'],
  [single, 'swebhdfs', 'gateway:14000', 'gateway:14000'],
  [ha, 'hdfs', 'prod', 'ha-hdfs:prod'],
  [ha, 'webhdfs', 'two:9870', 'ha-hdfs:prod'],
  [ha, 'hdfs', 'lake', 'three:8021'],
])('knows what its tokens are filed under (%#)', (conf, scheme, authority, address) => {
  expect(tokenAddress(conf, scheme, authority)).toBe(address);
});

test('follows the default file system and its mount table to HDFS', () => {
  const conf = {
    'fs.defaultFS': 'viewfs://all',
    'fs.viewfs.mounttable.all.link./user': 'hdfs://prod/home/',
    'fs.viewfs.mounttable.all.link./user/big': 'hdfs://lake/big',
  };
  const open = (path, extra = {}) => openHdfs({ conf: { ...conf, ...extra }, user: 'ann' }, path);
  expect(open('.tshell')).toMatchObject({ authority: 'prod', path: '/home/ann/.tshell' });
  expect(open('/user/big/x')).toMatchObject({ authority: 'lake', path: '/big/x' });
  expect(open('/user/bigger')).toMatchObject({ authority: 'prod', path: '/home/bigger' });
  expect(() => open('/tmp')).toThrow('viewfs://all/tmp is not on HDFS');
  expect(open('/tmp', { 'fs.viewfs.mounttable.all.linkFallback': 'hdfs://prod' })).toMatchObject({ path: '/tmp' });
});
