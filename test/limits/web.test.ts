import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { plainPage, servePages } from '../../src/net/page-server.ts';
import { History } from '../../src/web/history.ts';
import { Model } from '../../src/web/model.ts';
import { pageAt } from '../../src/web/site.ts';
import { folderWith, storageWith } from '../support/files.ts';
import { past, times } from './page.ts';

const header = (id) => ({ type: 'application', version: 1, application: { id, name: 'test', settings: [] }, at: 1 });

/** After so many jobs, each of one stage with so many tasks. */
function modelAfter(jobs, tasks, settings = {}) {
  const model = new Model(settings);
  const add = (record) => model.add({ ...record, at: 2 });
  add(header('local-1'));
  for (const id of times(jobs)) {
    add({ type: 'jobStarted', id, name: 'count' });
    add({ type: 'stageStarted', jobId: id, stage: { id, name: 'count', tasks, steps: [], reads: [] } });
    for (const partition of times(tasks)) {
      const task = { id: id * tasks + partition, stageId: id, partition, attempt: 0, executorId: '1' };
      add({ type: 'taskStarted', task });
      add({ type: 'taskEnded', id: task.id, end: 'succeeded', durationMs: 1 });
    }
    add({ type: 'jobEnded', id, state: 'succeeded' });
  }
  return model;
}

const stagePage = (tasks) => pageAt('/stages/0', { model: modelAfter(1, tasks), base: '', isLive: false, now: 3 }).body;

function losesOldestTenth(kind, setting) {
  const kept = (jobs) => [...modelAfter(jobs, 1, { [setting]: { text: '50' } })[kind].keys()];
  expect([kept(50), kept(51)]).toEqual([times(50), times(51).slice(-45)]);
}

past('jobs that the pages keep', () => losesOldestTenth('jobs', 'ui.retainedJobs'));
past('stages that the pages keep', () => losesOldestTenth('stages', 'ui.retainedStages'));
past('tasks that the pages keep', () => losesOldestTenth('tasks', 'ui.retainedTasks'));

past("tasks in a stage's table", (limit) => {
  const rows = (tasks) => stagePage(tasks).match(/<tr/g).length;
  expect([rows(limit) - rows(limit - 1), rows(limit + 1) - rows(limit)]).toEqual([1, 0]);
});

past('tasks in a timeline', (limit) => expect(stagePage(limit + 1).match(/<rect class="task/g)).toHaveLength(limit));

past('applications that `tshell history` lists', async (limit) => {
  const log = (id) => [`${id}/events-1.jsonl`, JSON.stringify({ n: 1, ...header(id) })];
  const storage = storageWith({ cwd: folderWith(Object.fromEntries(times(limit + 1, (n) => log(`local-${n}`)))) });
  const history = new History(storage, [storage.locate('.')]);
  const { body } = await history.page({ path: '/', base: '' });
  const unlisted = times(limit + 1).filter((n) => !body.includes(`/history/local-${n}/`));
  expect(unlisted).toHaveLength(1);
  expect((await history.page({ path: `/history/local-${unlisted}`, base: '' })).status).toBe(200);
});

past('connections to a page server', async (limit) => {
  // No request is answered until the end, so each keeps its connection.
  let [arrived, release] = [];
  const released = new Promise((resolve) => (release = resolve));
  const server = await servePages({ host: '127.0.0.1', port: 0 }, async () => {
    arrived();
    await released;
    return plainPage(200, 'served');
  });
  onTestFinished(() => void server.close());
  const answers = [];
  for (const _ of times(limit)) {
    const socket = connect(server.port, '127.0.0.1');
    socket.write('GET / HTTP/1.0\r\n\r\n');
    answers.push(text(socket));
    await new Promise((resolve) => (arrived = resolve));
  }
  expect(await text(connect(server.port, '127.0.0.1'))).toBe('');
  release();
  for (const answer of await Promise.all(answers)) expect(answer).toContain('served');
});

// Its own time-out is below the 30 s that Node would take to notice.
test('a page server drops peers that do not finish a request, but may itself be slow', {
  timeout: 20_000,
}, async () => {
  let [arrived, release] = [];
  const released = new Promise((resolve) => (release = resolve));
  const answer = async () => {
    arrived();
    await released;
    return plainPage(200, 'served');
  };
  const server = await servePages({ host: '127.0.0.1', port: 0 }, answer, 500);
  onTestFinished(() => void server.close());
  const peer = (start) => {
    const socket = connect(server.port, '127.0.0.1');
    socket.write(start);
    return socket;
  };
  const patient = text(peer('GET / HTTP/1.0\r\n\r\n'));
  await new Promise((resolve) => (arrived = resolve));

  const [silent, slow] = [peer(''), peer('GET / HTTP/1.0\r\nx: ')];
  const trickle = setInterval(() => slow.write('x'), 20);
  onTestFinished(() => clearInterval(trickle));
  // A write that meets the closed end is an error.
  const dropped = new Promise((resolve) => slow.on('error', resolve).on('close', resolve).resume());
  expect(await text(silent)).toContain('408');
  await dropped;
  release();
  expect(await patient).toContain('served');
});
