import { expect, test } from 'vitest';
import { resourceManagerEndpoints, resourceManagerUrls } from '../../src/hadoop/yarn/addresses.ts';
import {
  formatApplicationId,
  formatContainerId,
  parseApplicationId,
  parseContainerId,
} from '../../src/hadoop/yarn/ids.ts';

const conf = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`yarn.resourcemanager.${key}`, value]));
const at = (values, role = 'address') =>
  resourceManagerEndpoints(conf(values), role).map(({ host, port }) => `${host} ${port}`);

test('a host name gives the stock ports, and an address of its own wins', () => {
  expect(at({ hostname: ' rm\n' }, 'scheduler.address')).toEqual(['rm 8030']);
  expect(at({ hostname: 'rm', address: '[::1]:9' })).toEqual(['::1 9']);
  expect(at({ hostname: 'rm', address: '0.0.0.0:9' })).toEqual(['rm 9']);
  expect(resourceManagerUrls({ ...conf({ hostname: 'rm' }), 'yarn.http.policy': 'HTTPS_ONLY' })).toEqual([
    'https://rm:8090',
  ]);
});

test('under HA each id has its own keys, and the plain ones are not consulted', () => {
  const ha = { 'ha.enabled': 'true', 'ha.rm-ids': 'a, b', address: 'plain:1', 'hostname.a': 'one' };
  expect(at({ ...ha, 'address.b': 'two:2' })).toEqual(['one 8032', 'two 2']);
  expect(() => at(ha)).toThrow(expect.objectContaining({ remedy: expect.stringContaining('hostname.b') }));
});

test.each([{}, { hostname: '0.0.0.0' }, { address: 'http://rm:8032' }, { 'ha.enabled': 'true' }])(
  '%j is refused, never guessed',
  (values) => {
    expect(() => at(values)).toThrow(expect.objectContaining({ fault: 'usage' }));
  },
);

test('ids are read and written as YARN writes them', () => {
  expect(formatApplicationId(parseApplicationId('application_1700000000000_0042'))).toBe(
    'application_1700000000000_0042',
  );
  expect(parseApplicationId('application_1_2/..')).toBeUndefined();
  for (const text of ['container_1700000000000_12345_02_000003', 'container_e9000_1700000000000_0001_01_000007']) {
    expect(formatContainerId(parseContainerId(text))).toBe(text);
  }
});
