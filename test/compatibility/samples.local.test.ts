// What the first release stored must open for ever. If one of these fails, mend the reader: never the sample.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { TaskContext } from 'tshell';
import { expect, onTestFinished, test } from 'vitest';
import { startCli } from '../support/cli.ts';
import { sharedContext } from '../support/context.ts';
import { folderWith } from '../support/files.ts';
import { openTerminal } from '../support/terminal.ts';

const samples = join(import.meta.dirname, 'fixtures/version-1');
const context = sharedContext('local');

test('an object file gives back every kind of data', () => {
  const data = new Function(`${readFileSync(join(samples, 'values.js'), 'utf8')}; return data`)();
  const rows = context.sc.objectFile(join(samples, 'data')).collect();
  // Unlike the matchers, this tells every built-in type from every other, and looks inside each.
  const spelt = (value) => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
  for (const [name, batch] of Object.entries(data))
    expect(spelt(rows.splice(0, batch.length)), name).toBe(spelt(batch));
  expect(rows).toEqual([]);
});

test('an object file gives back code that runs', async () => {
  const [code, ...points] = context.sc.objectFile(join(samples, 'code')).collect();
  const { square, accessors } = code;
  expect([square.name, square.area(), square.constructor.count]).toEqual(['square', 9, 2]);
  expect(points.map((point) => point.length())).toEqual([5, 10]);
  expect(Object.getPrototypeOf(points[0])).toBe(code.prototype);
  expect([code.closure(1), code.factorial(5), [...code.generator()], code.bound()]).toEqual([11, 120, [1, 2], 24]);
  expect([await code.promisified(), code.namespace.basename('a/b'), code.proxy.any]).toEqual(['later', 'b', 'any']);
  expect(code.native).toBe(Math.sqrt);
  expect(code.named).toBe(TaskContext);
  expect(code.symbol.description).toBe('own');
  expect([code.frozen, code.sealed].flatMap((each) => [Object.isSealed(each), Object.isFrozen(each)])).toEqual([
    true,
    true,
    true,
    false,
  ]);
  expect([accessors.twice, Object.keys(accessors)]).toEqual([8, ['twice']]);
  expect(code.coders[1].decode(code.coders[0].encode('a\0'))).toBe('a');
  const [collator, dates, numbers, plurals, segmenter] = code.intl;
  expect([collator.compare('2', '10'), dates.format(0), numbers.format(1e3), plurals.select(1)]).toEqual([
    -1,
    '1/1/1970',
    '1,000',
    'one',
  ]);
  expect([[...segmenter.segment('ab')].length, code.emitter.emit('nothing')]).toEqual([2, false]);
});

test('a checkpoint is read as an object file', () => {
  const [checkpoint] = readdirSync(join(samples, 'checkpoints'));
  const totals = context.sc.objectFile(join(samples, 'checkpoints', checkpoint)).collectAsMap();
  expect(Object.fromEntries(totals)).toEqual({ 0: 1683, 1: 1617, 2: 1650 });
});

test('the prompt lists the history', async () => {
  const state = folderWith();
  cpSync(join(samples, 'history.jsonl'), join(state, 'history.jsonl'));
  const terminal = await openTerminal(['--master', 'local'], { env: { TSHELL_STATE_DIR: state } });
  onTestFinished(async () => void (await terminal.close()));
  expect(await terminal.run(':history')).toMatch(
    /sc\.range\(3\)\.count\(\)\n.*:jobs\n.*const owl = \{\n.*name: "Ügla 🦉 ?\\n",/,
  );
});

test('tshell history shows every page of the event log', async () => {
  const server = startCli(['history', `file:${samples}/events`, '--port', '0']);
  onTestFinished(async () => {
    server.child.kill();
    await server.ended;
  });
  const [address] = await server.until(() => /http:\S+(?=\/\n)/.exec(server.output.stdout), 'it listened');
  const [id] = readdirSync(join(samples, 'events'));
  const shown = {
    '': new RegExp(`${id} sample succeeded sample`),
    jobs: /foreach.*a sample failure.*count.* succeeded .*saveAsObjectFile/,
    'jobs/1': /saveAsObjectFile/,
    stages: /reduceByKey/,
    'stages/1': /succeeded/,
    executors: /container_/,
    cache: /reduceByKey/,
    classpath: /stop-words\.txt/,
    settings: /eventLog\.dir file:events/,
    metrics: /tshell_jobs_total\{\S*state="failed"\} 1 .*tshell_executors_removed_total\S* 1/,
  };
  for (const [path, pattern] of Object.entries(shown)) {
    const page = await (await fetch(path ? `${address}/history/${id}/${path}` : address)).text();
    expect.soft(page.replace(/<style.*?<\/style>/s, '').replace(/(<[^>]*>|\s)+/g, ' '), path).toMatch(pattern);
  }
});
