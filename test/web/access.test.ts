import { execFileSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { mayView } from '../../src/web/access.ts';
import { answerProxy } from '../../src/yarn/am/web-door.ts';
import { applicationAcls, historyUrl } from '../../src/yarn/tracking.ts';

const settingsOf = (values) => resolveSettings([{ source: 'test', values }]).settings;
const me = userInfo().username;
const myGroup = execFileSync('id', ['-gn'], { encoding: 'utf8' }).trim();

test.each([
  [{ 'acls.enable': 'false' }, undefined, true],
  [{}, undefined, false],
  [{}, 'owner', true],
  [{ 'ui.view.acls': 'a, b' }, 'b', true],
  [{ 'ui.view.acls': 'a, b' }, 'c', false],
  [{ 'admin.acls': '*' }, undefined, true],
  [{ 'ui.view.acls.groups': myGroup }, me, true],
  [{ 'admin.acls.groups': myGroup }, '--help', false],
])('with %j, may %s view? %s', async (values, user, expected) => {
  expect(await mayView(settingsOf({ 'acls.enable': 'true', ...values }), 'owner', user)).toBe(expected);
});

test('YARN gets the same lists', () => {
  const acls = applicationAcls(settingsOf({ 'ui.view.acls': 'a,b', 'admin.acls': 'c', 'admin.acls.groups': 'ops' }));
  expect(acls.map(({ acl }) => acl)).toEqual(['a,b,c ops', 'c ops']);
});

test("the AM believes the viewer's name from the proxy alone, and sends others there", async () => {
  const conf = { 'yarn.web-proxy.address': '127.0.0.2:9099' };
  const driver = { call: async (_service, _method, request) => request };
  const ask = (remoteAddress) =>
    answerProxy({ applicationId: 'app', conf, driver }, '/jobs', {
      socket: { remoteAddress },
      headers: { cookie: 'proxy-user=a%40B' },
    });
  expect(await ask('::ffff:127.0.0.2')).toEqual({ path: '/jobs', base: '/proxy/app', user: 'a@B' });
  expect(await ask('127.0.0.3')).toMatchObject({
    status: 302,
    location: 'http://127.0.0.2:9099/proxy/redirect/app/jobs',
  });
});

test("the history's address may name a Hadoop setting", () => {
  const settings = settingsOf({ 'yarn.historyServer.address': '${hadoopconf-yarn.resourcemanager.hostname}:18080' });
  expect(historyUrl(settings, { 'yarn.resourcemanager.hostname': 'rm' }, 'app')).toBe('http://rm:18080/history/app/');
  expect(() => historyUrl(settings, {}, 'app')).toThrow('needs yarn.resourcemanager.hostname');
});
