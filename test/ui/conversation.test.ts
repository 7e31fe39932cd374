import { beforeEach, expect, test, vi } from 'vitest';
import { plainTheme } from '../../src/display/theme.ts';
import { Conversation } from '../../src/ui/conversation.ts';

let sent;
let conversation;
const written = () => conversation.transcript.take(Infinity);
const end = (id, outcome = 'ok') => conversation.receive({ type: 'cellEnded', id, outcome });

beforeEach(() => {
  vi.stubEnv('TSHELL_STATE_DIR', '/dev/null');
  sent = [];
  const look = { theme: plainTheme, color: false, columns: () => 30, echo: (code) => `> ${code}` };
  conversation = new Conversation({ send: ({ type }) => sent.push(type) }, look);
  // Its one warning about the history is not what these tests look at.
  conversation.loadHistory();
  written();
});

test('a cell typed ahead is echoed when its turn comes', () => {
  conversation.submit('a');
  conversation.submit('b');
  conversation.receive({ type: 'print', stream: 'stdout', text: 'from a' });
  end(1);
  conversation.receive({ type: 'cellStarted', id: 2 });
  expect(written()).toBe('> a\nfrom a\n> b\n');
});

test('Ctrl-D waits for the cells before it, and Ctrl-C takes it back', () => {
  conversation.submit('a');
  conversation.leave();
  conversation.interrupt();
  end(1, 'interrupted');
  conversation.submit('b');
  conversation.leave();
  expect(sent).toEqual(['run', 'interrupt', 'run']);
  end(2);
  expect(sent.at(-1)).toBe('quit');
});

test('a failed start is explained once and decides the exit code, and a warning wraps between words', () => {
  const status = { phase: 'failed', error: { message: 'No such queue.', remedy: 'Choose another.' } };
  conversation.receive({ type: 'status', status });
  conversation.receive({ type: 'status', status });
  conversation.receive({ type: 'notice', level: 'warning', text: 'YARN has granted one executor of two.' });
  expect(written()).toBe('No such queue.\nChoose another.\nWarning: YARN has granted one\nexecutor of two.\n');
  conversation.receive({ type: 'status', status: { phase: 'stopped' } });
  expect(conversation.exitCode).toBe(3);
});
