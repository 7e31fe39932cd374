import { defineService } from '../../net/rpc.ts';
import type { LinkEnd } from '../../net/thread-link.ts';
import type { Environment } from '../../plan/hosts.ts';
import type { Completion } from '../protocol.ts';
import type { PastCell } from '../services.ts';

export interface CompletionThreadData {
  readonly environment: Environment;
  readonly link: LinkEnd;
}

export const completionService = defineService<{
  remember(cell: PastCell): void;
  forget(): void;
  complete(input: { code: string; cursor: number }): Completion[];
  topics(): Completion[];
  paths(input: { typed: string; local: boolean }): Completion[];
  hint(input: { code: string; cursor: number }): string | null;
  typeOf(code: string): string;
  documentation(name: string): string | null;
}>('completion');
