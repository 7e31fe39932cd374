import type { Token } from '../hadoop/security/credentials.ts';
import { defineService } from '../net/rpc.ts';

/** Served by the AM and by executors in containers. The driver calls it before the tokens that they have run out. */
export const tokenService = defineService<{ replace(tokens: [alias: string, token: Token][]): void }>('tokens');
