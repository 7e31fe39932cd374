import { expect, test } from 'vitest';
import { shortName } from '../../src/hadoop/security/short-name.ts';

const RULES = `
  RULE:[2:$1@$0]([nd]n@HOME\\.TEST)s/.*/hdfs/
  RULE:[1:$1@$0](.*@CORP\\.TEST)s/@.*///L
  RULE:[2:$1;$2](^.*;admin$)s/;admin$/_admin/
  DEFAULT
  RULE:[1:$1](.*\\..*)s/\\./_/g
  RULE:[1:$1@$0](x.*)s/(?i)(.*)@lab\\.test/lab-$1/`;

test.each([
  ['nn/host@HOME.TEST', 'hdfs'],
  ['Ann.Lee@CORP.TEST', 'ann.lee'],
  ['ann/admin@HOME.TEST', 'ann_admin'],
  ['etl/host@HOME.TEST', 'etl'],
  ['a.b.c@HOME.TEST', 'a.b.c'],
  ['a.b.c@OTHER.TEST', 'a_b_c'],
  ['xu@LAB.TEST', 'lab-xu'],
  ['nobody/host@OTHER.TEST', 'nobody'],
  ['a.b', 'a.b'],
])('auth_to_local makes %s %s', (principal, user) => {
  expect(shortName(principal, RULES, () => 'HOME.TEST')).toBe(user);
});
