/**
 * Answers the prompt's questions about half-typed code. Whatever takes time (the compiler, a listing) happens in a thread
 * that starts on the first such question, so no keystroke waits for it. None of the user's code runs.
 */

import { Worker } from 'node:worker_threads';
import { distFile } from '../../config/layout.ts';
import { CODE_RANGE_MB } from '../../config/memory.ts';
import { keys } from '../../config/settings.ts';
import { createLinkEnds, ThreadLink } from '../../net/thread-link.ts';
import type { Environment } from '../../plan/hosts.ts';
import type { Completion, ShellEvent, ShellRequest } from '../protocol.ts';
import type { CommandInfo, PastCell } from '../services.ts';
import { matching } from './matching.ts';
import { livePath, type Place, placeAtEnd } from './place.ts';
import { type CompletionThreadData, completionService } from './service.ts';

type Question = Extract<ShellRequest, { type: 'complete' | 'hint' }>;

const LISTING_TIMEOUT_MS = 5000;

function settingItems(typed: string): Completion[] {
  const prefix = /^(?:spark|tshell)\./.exec(typed)?.[0] ?? '';
  return Object.entries(keys)
    .map(([name, { doc }]) => ({ text: prefix + name.replace(/\*$/, ''), kind: 'setting', detail: doc }))
    .sort((a, b) => (a.text < b.text ? -1 : 1));
}

export class Completer {
  commands: readonly CommandInfo[] = [];
  private readonly past: PastCell[] = [];
  private link: ThreadLink | undefined;
  private readonly newest = new Map<Question['type'], Question>();
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly environment: Environment,
    private readonly liveMembers: (path: string[]) => Promise<Completion[]>,
  ) {}

  remember(cell: PastCell): void {
    this.past.push(cell);
    this.link?.notify(completionService, 'remember', cell);
  }

  forget(): void {
    this.past.length = 0;
    this.link?.notify(completionService, 'forget', undefined);
  }

  typeOf(code: string): Promise<string> {
    return this.thread().call(completionService, 'typeOf', code);
  }

  documentation(name: string): Promise<string | null> {
    return this.thread().call(completionService, 'documentation', name);
  }

  /** Never rejects: a question that cannot be answered, or has been overtaken, gets an empty answer. */
  async answer(question: Question): Promise<ShellEvent> {
    const { type, id, code, cursor } = question;
    this.newest.set(type, question);
    const place = placeAtEnd(code.slice(0, cursor), this.commands);
    if (type === 'hint') return { type, id, signature: await this.hint(question).catch(() => null) };
    const typed = code.slice(place.from, cursor);
    const items = await this.items(place, question).catch(() => []);
    return { type: 'completions', id, from: place.from, items: matching(items, typed) };
  }

  private async hint(question: Question): Promise<string | null> {
    const [head = '', name] = /^\s*:(\S+)\s*/.exec(question.code) ?? [];
    if (head && this.commands.find((command) => command.name === name)?.completes !== 'code') return null;
    return (
      (await this.inTurn(question, head.length, (at) => this.thread().call(completionService, 'hint', at))) ?? null
    );
  }

  private async items(place: Place, question: Question): Promise<Completion[]> {
    const typed = question.code.slice(place.from, question.cursor);
    const paths = (local: boolean): Promise<Completion[]> =>
      this.thread().call(completionService, 'paths', { typed, local }, AbortSignal.timeout(LISTING_TIMEOUT_MS));
    switch (place.kind) {
      case 'none':
        return [];
      case 'command':
        return this.commands.map(({ name, summary }) => ({ text: `:${name}`, kind: 'command', detail: summary }));
      case 'setting':
        return settingItems(typed);
      case 'words':
        return place.words.map((text) => ({ text, kind: 'keyword' }));
      case 'topic':
        return this.thread().call(completionService, 'topics', undefined);
      case 'path':
        return paths(place.local);
    }
    const found = await this.inTurn(question, place.start, (at) =>
      this.thread().call(completionService, 'complete', at),
    );
    if (!found || matching(found, typed).length > 0) return found ?? [];
    if (place.kind === 'string') return paths(false);
    const path = livePath(question.code.slice(0, place.from));
    return path ? this.liveMembers(path) : [];
  }

  /** The compiler takes one question at a time; those overtaken while they waited are dropped. */
  private inTurn<T>(question: Question, start: number, ask: (at: { code: string; cursor: number }) => Promise<T>) {
    const at = { code: question.code.slice(start), cursor: question.cursor - start };
    const answer = this.turn.then(() => (this.newest.get(question.type) === question ? ask(at) : undefined));
    this.turn = answer.catch(() => {});
    return answer;
  }

  private thread(): ThreadLink {
    if (this.link) return this.link;
    const [mine, theirs] = createLinkEnds();
    const workerData: CompletionThreadData = { environment: this.environment, link: theirs };
    const link = new ThreadLink(mine);
    // If it fails, as a huge type can make it, the next question starts another.
    const options = { workerData, transferList: [theirs.port], resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB } };
    new Worker(distFile('completion-thread.js'), options).on('error', (error) => {
      this.link = undefined;
      link.close(error);
    });
    for (const cell of this.past) link.notify(completionService, 'remember', cell);
    this.link = link;
    return link;
  }
}
