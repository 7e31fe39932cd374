// A site whose files use everything that Hadoop's reader understands, and what Hadoop makes of it.
import { userInfo } from 'node:os';

export const property = (name, value, extra = '') =>
  `<property><name>${name}</name><value>${value}</value>${extra}</property>`;
export const site = (...body) =>
  `<?xml version="1.0"?>\n<configuration xmlns:xi="http://www.w3.org/2001/XInclude">\n${body.join('\n')}\n</configuration>`;

export const env = { T_SET: 'from-env', T_EMPTY: '' };

export const files = {
  'core-site.xml': site(
    property('fs.default.name', 'hdfs://${t.host}:9000'),
    property('\n t.host ', 'nn'),
    property('t.final', 'first', '<final>true</final>'),
    property('t.not-final', 'first', '<final> true </final>'),
    '<property><name>t.final-unset</name><final>true</final></property>',
    '<property name="t.short" value="a &amp; b" final="true"/>',
    property('t.emptied', 'kept'),
    property('t.spaces', ' a\r\n b '),
    property('t.digits', '007'),
    property('t.markup', '&lt;&#x4e2d;&#38;lt;<!-- no --><![CDATA[&amp;<]]>'),
    property('t.env', '${env.T_SET} ${env.T_EMPTY:-a} [${env.T_EMPTY-b}] ${env.T_UNSET-c}'),
    property('t.unbound', '${t.host} ${nothing} ${t.host}'),
    property('t.self', 'x${t.self}'),
    property('t.pointer', 'host'),
    property('t.nested', '${t.${t.pointer}}'),
    property('t.dollar', '$&amp;$1'),
    property('t.uses-dollar', '${t.dollar}'),
    property('t.stock', '${hadoop.tmp.dir}'),
    property('t.old-name', '${fs.default.name}'),
    property('t.later', '${t.from-yarn}'),
    `<!-- ${property('t.commented', 'no')} -->`,
    property('t.included', 'before'),
    '<xi:include href="parts/one.xml"/>',
    `<xi:include href="absent.xml"><xi:fallback>${property('t.fallback', 'used')}</xi:fallback></xi:include>`,
    `<xi:include href="two.xml"><xi:fallback>${property('t.unused-fallback', 'no')}</xi:fallback></xi:include>`,
  ),
  'parts/one.xml': site(property('t.included', 'one'), '<xi:include href="two.xml"/>'),
  'two.xml': Buffer.from(
    `<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE configuration [<!ENTITY who "Zoë">]><configuration>${property('t.latin', '&who;')}</configuration>`,
    'latin1',
  ),
  'hdfs-site.xml': Buffer.from(`\uFEFF${site(property('dfs.http.address', 'nn:50070'))}`, 'utf16le'),
  'yarn-site.xml': `\uFEFF${site(
    ...['t.final', 't.not-final', 't.final-unset', 't.short'].map((name) => property(name, 'second')),
    property('t.emptied', ''),
    property('t.from-yarn', 'yarn'),
  )}`,
};

export const expected = {
  'fs.defaultFS': 'hdfs://nn:9000',
  'dfs.namenode.http-address': 'nn:50070',
  't.host': 'nn',
  't.final': 'first',
  't.not-final': 'second',
  't.short': 'a & b',
  't.emptied': 'kept',
  't.spaces': ' a\n b ',
  't.digits': '007',
  't.markup': '<中&lt;&amp;<',
  't.env': 'from-env a [] c',
  't.unbound': 'nn ${nothing} ${t.host}',
  't.self': 'x${t.self}',
  't.pointer': 'host',
  't.nested': 'nn',
  't.dollar': '$&$1',
  't.uses-dollar': '$&$1',
  't.stock': `/tmp/hadoop-${userInfo().username}`,
  't.old-name': 'hdfs://nn:9000',
  't.later': 'yarn',
  't.from-yarn': 'yarn',
  't.included': 'one',
  't.latin': 'Zoë',
  't.fallback': 'used',
};
