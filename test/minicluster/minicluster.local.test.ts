// What goes wrong around a minicluster. No Hadoop starts here.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { findJava } from '../../src/minicluster/java.ts';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { withLock } from '../../src/minicluster/lock.ts';
import { miniclusterStatus, startMinicluster, stopMinicluster } from '../../src/minicluster/minicluster.ts';
import { identify, isAlive } from '../../src/minicluster/processes.ts';
import { folderWith } from '../support/files.ts';

const bareEnv = (extra = {}) => ({ TSHELL_CACHE_DIR: folderWith(), PATH: folderWith(), ...extra });
const JAVA_HOME = (await findJava(process.env)).home;

test('without Java it says what to install', async () => {
  await expect(startMinicluster({ env: bareEnv() })).rejects.toMatchObject({
    message: expect.stringContaining('no java on the PATH'),
    remedy: expect.stringContaining('Install Java 17'),
    fault: 'usage',
  });
  await expect(startMinicluster({ env: bareEnv({ JAVA_HOME: '/nowhere' }) })).rejects.toThrow('has no bin/java');
});

test('refuses a folder that Hadoop cannot run in', async () => {
  const env = bareEnv({ TSHELL_MINICLUSTER_DIR: `${folderWith()}/o'brien` });
  await expect(startMinicluster({ env })).rejects.toThrow("because of the ' in that path");
});

test.each([
  ['TSHELL_MINICLUSTER_HADOOP', '2.7', '3.3.6, 3.4.2, 3.5.0'],
  ['TSHELL_MINICLUSTER_SCHEDULER', 'fifo', 'capacity, fair'],
])('%s=%s is refused, with the choices', async (variable, value, choices) => {
  await expect(startMinicluster({ env: bareEnv({ [variable]: value }) })).rejects.toMatchObject({
    message: expect.stringContaining(`${variable} is "${value}"`),
    remedy: expect.stringContaining(choices),
  });
});

test('without Maven it says what to install', async () => {
  await expect(startMinicluster({ env: bareEnv({ JAVA_HOME }) })).rejects.toMatchObject({
    remedy: expect.stringContaining('Install Maven'),
    fault: 'usage',
  });
});

test("a failed fetch shows progress and Maven's reason, and leaves no half of a Hadoop", async () => {
  const PATH = folderWith({ mvn: '#!/bin/sh\necho "[ERROR] The mirror is down"\nexit 1\n' });
  chmodSync(join(PATH, 'mvn'), 0o755);
  const [env, progress] = [bareEnv({ JAVA_HOME, PATH }), []];
  await expect(startMinicluster({ env, onProgress: (text) => progress.push(text) })).rejects.toThrow(
    'The mirror is down',
  );
  expect(progress).toEqual([expect.stringContaining('fetching Hadoop 3.4.2')]);
  expect(existsSync(miniclusterLayout(env).jars)).toBe(false);
});

test('a daemon that dies while starting is named, and the others are stopped', async () => {
  const env = bareEnv({ JAVA_HOME });
  mkdirSync(miniclusterLayout(env).jars);
  await expect(startMinicluster({ env })).rejects.toThrow(/ended while starting:\n.*Could not find or load main class/);
  expect(miniclusterStatus({ env })).toEqual({ state: 'stopped' });
});

test('stop ends its own daemons, and spares a stranger who got the pid of one', async () => {
  const env = bareEnv();
  const [ours, stranger] = [0, 1].map(() => spawn('sleep', ['600']));
  for (const child of [ours, stranger]) onTestFinished(() => void child.kill());
  const daemons = [
    { name: 'namenode', ...identify(ours.pid) },
    { name: 'datanode', pid: stranger.pid, stamp: 'long ago' },
  ];
  const { root } = miniclusterLayout(env);
  mkdirSync(root);
  writeFileSync(join(root, 'state.json'), JSON.stringify({ version: 1, addresses: {}, daemons, ready: true }));
  expect(miniclusterStatus({ env }).state).toBe('broken');
  const ended = once(ours, 'exit');
  expect(await stopMinicluster({ env })).toBe(true);
  await ended;
  expect(isAlive(identify(stranger.pid))).toBe(true);
  expect(await stopMinicluster({ env })).toBe(false);
});

test("the lock admits one at a time, and a dead holder's is taken over", async () => {
  const folder = folderWith({ [`${process.pid}.ended.x`]: '' });
  const steps = [];
  const work = async () => {
    steps.push('in');
    await nextTurn();
    steps.push('out');
  };
  await Promise.all([1, 2, 3].map(() => withLock(folder, {}, work)));
  expect(steps.join()).toBe('in,out,in,out,in,out');
});
