/** Writes one attempt at one partition. Runs in a task thread. */
import type { UserThread } from '../plan/hosts.ts';
import type { PartAttempt } from '../plan/io.ts';
import { child } from '../storage/location.ts';
import { storageOf } from '../storage/storage.ts';
import { encodeObjects } from './object-file.ts';
import { type Encoder, type Findings, isTable, type Receipt, type Sink } from './sink/sink.ts';
import { TableObserver } from './table.ts';

const stageTable: Encoder = (batches, { options }, findings) => {
  async function* observed(): AsyncIterable<unknown[]> {
    const observer = new TableObserver(options.columns);
    for await (const rows of batches) {
      for (const row of rows) observer.observe(row);
      yield rows;
    }
    findings.table = observer.sample();
  }
  return encodeObjects(observed());
};

async function encoderFor({ method, table }: Sink): Promise<Encoder> {
  if (isTable(method) && !table) return stageTable;
  if (method === 'transcribe') return (await import('./csv/transcript.ts')).encodeTranscript;
  if (method === 'saveAsObjectFile') return encodeObjects;
  if (method === 'saveAsParquet') return (await import('./parquet/write.ts')).encodeParquet;
  if (isTable(method)) return (await import('./csv/write.ts')).encodeCsv;
  const { encodeJson, encodeText } = await import('./sink/lines.ts');
  return method === 'saveAsJson' ? encodeJson : encodeText;
}

export async function writePart(
  shared: unknown,
  { partition, taskId }: PartAttempt,
  batches: AsyncIterable<unknown[]>,
  thread: UserThread,
): Promise<Receipt> {
  const sink = shared as Sink;
  const encode = await encoderFor(sink);
  const findings: Findings = {};
  const file = `${partition}.${taskId}`;
  await storageOf(thread).write(child(sink.folder, file), encode(batches, sink, findings));
  return { file, ...findings };
}
