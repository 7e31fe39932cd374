// Shells on the minicluster. Each gets a name of its own, by which its application is found and checked for leaks.
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { userInfo } from 'node:os';
import { expect, onTestFinished, vi } from 'vitest';
import { runCli, startCli, startShell } from './cli.ts';
import { applications, clusterEnv, containerProcesses, expectNoLeaks, finalReport, listHdfs } from './cluster.ts';

const PATIENCE = { timeout: 120_000, interval: 100 };

export const stagingFolder = `/user/${userInfo().username}/.tshell/staging`;

export const confFlags = (values) =>
  Object.entries(values).flatMap(([key, value]) => ['--conf', `tshell.${key}=${value}`]);

/** Polls until the assertion that follows holds. */
export const eventually = (probe) => expect.poll(probe, PATIENCE);

export function yarnLaunch(args = [], env = {}) {
  const name = `test-${randomUUID().slice(0, 8)}`;
  const submitted = async () => (await applications()).filter((app) => app.name === name);
  return {
    name,
    args: ['--master', 'yarn', '--deploy-mode', 'client', '--name', name, ...args],
    options: { env: { ...clusterEnv, ...env } },
    submitted,
    expectNoLeaks: async () => expectNoLeaks((await submitted()).map(({ id }) => id)),
  };
}

/** A piped shell, which the caller ends with `close`. */
export function startYarnShell(args = [], env = {}) {
  const launch = yarnLaunch(args, env);
  const shell = startShell(launch.args, launch.options);
  return {
    ...launch,
    ...shell,
    /** The value of an expression, by way of JSON. */
    async value(code) {
      const { stdout, stderr } = await shell.run(`console.log('=' + JSON.stringify(${code}))`);
      const json = /^=(.*)$/m.exec(stdout)?.[1];
      if (json === undefined) throw new Error(`${code} failed: ${stderr}`);
      return JSON.parse(json);
    },
    async applicationId() {
      return (await vi.waitUntil(async () => (await launch.submitted())[0], PATIENCE)).id;
    },
    async close() {
      shell.child.kill('SIGTERM');
      await shell.ended;
      await launch.expectNoLeaks();
    },
  };
}

/** A piped shell for one test. */
export function yarnShell(args = [], env = {}) {
  const shell = startYarnShell(args, env);
  onTestFinished(shell.close, 180_000);
  return shell;
}

/** Runs `-e code` to its end. */
export async function evaluateOnYarn(code, args = [], env = {}) {
  const launch = yarnLaunch([...args, '-e', code], env);
  const cli = startCli(launch.args, launch.options);
  onTestFinished(() => void cli.child.kill('SIGTERM'));
  const result = await cli.end();
  await launch.expectNoLeaks();
  return { ...result, application: (await launch.submitted())[0] };
}

/** `tshell ARGS` with the minicluster's configuration. */
export const tshell = (...args) => runCli(args, { env: clusterEnv });

/** YARN has this final status, and no process or staging folder is left. */
export async function expectCleanEnd(id, finalStatus) {
  const report = await finalReport(id);
  expect(report.finalStatus, report.diagnostics).toBe(finalStatus);
  await expectNoLeaks([id]);
  expect(await listHdfs(stagingFolder)).not.toContain(id);
  return report;
}

/** The IPv4 ports on which a process listens, and those to which it is connected, from the kernel's table. */
export function portsOf(pid) {
  const held = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch {
      return [];
    }
  });
  const rows = readFileSync('/proc/net/tcp', 'utf8')
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  const ports = (state, column) =>
    rows
      .filter((row) => row[3] === state && held.includes(`socket:[${row[9]}]`))
      .map((row) => Number.parseInt(row[column].split(':')[1], 16));
  return { listening: ports('0A', 1), connected: ports('01', 2) };
}

/** An application's processes, without the shell that the NodeManager keeps around each. */
export const ownProcesses = (id) =>
  containerProcesses(id).filter(({ pid }) => readFileSync(`/proc/${pid}/comm`, 'utf8') !== 'bash\n');

export const firstMasterPid = (id) =>
  ownProcesses(id).find(({ containerId }) => containerId.endsWith('_01_000001')).pid;
