/** Cuts a stream into cells as it arrives, so that a program at the other end of a pipe can wait for each answer. */
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { TextReader } from '../config/text-file.ts';
import { firstCell, splitCells } from '../shell/syntax.ts';

/** How long a complete cell waits for a line such as `.map(…)` that would continue it. */
const CONTINUATION_WAIT_MS = 100;

export async function* pipedCells(input: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const reader = new TextReader('the input');
  const chunks = input[Symbol.asyncIterator]();
  let next: Promise<IteratorResult<Uint8Array>> | undefined;
  let text = '';
  for (;;) {
    const cell = firstCell(text);
    if (!cell?.certain) {
      next ??= chunks.next();
      // The extra turn lets input that came while this thread was busy win over the timer.
      const pause = cell && !text.slice(cell.length).trim() && sleep(CONTINUATION_WAIT_MS).then(() => nextTurn());
      const arrived = await (pause ? Promise.race([next, pause]) : next);
      if (arrived?.done) break;
      if (arrived) {
        next = undefined;
        text += reader.read(arrived.value);
        continue;
      }
    }
    const length = cell?.length ?? 0;
    yield text.slice(0, length);
    text = text.slice(length);
  }
  yield* splitCells(text + reader.read(new Uint8Array(), { last: true }));
}
