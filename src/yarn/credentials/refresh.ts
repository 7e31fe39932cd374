/** Asks each provider again at three quarters of its tokens' life, until it is told to stop. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Expiries } from '../../plan/tokens.ts';
import { type Asker, type Obtained, obtainFrom, withRemedy } from './obtain.ts';
import type { CredentialProvider } from './provider.ts';
import { providersOf } from './providers.ts';

const REFRESH_AT = 0.75;
const MIN_WAIT_MS = 1000;
/** Tokens with less life than this are replaced before any work starts. */
const URGENT_MS = 15_000;
/** Timers stand still while a laptop sleeps, so a long wait looks at the clock this often. */
const TICK_MS = 30_000;
/** A failure is tried again soon, in case of a kinit, and less often as it lasts. */
const RETRY_MS = { first: 2000, last: 60_000 };

const dueFor = (expiresAt: number): number => Date.now() + Math.max(MIN_WAIT_MS, (expiresAt - Date.now()) * REFRESH_AT);

export interface Refreshing extends Asker {
  /** Of the tokens that the application has. */
  readonly expiries: Expiries;
  /** Ask for new ones now, however much life those have left. */
  readonly atOnce?: boolean;
  deliver(fresh: Obtained): unknown;
}

class Refresher {
  private failures = 0;
  private due = Infinity;
  private asking: Promise<void> | undefined;

  /** `expiresAt` is `undefined` while the provider has given nothing that expires. */
  constructor(
    private readonly provider: CredentialProvider,
    private readonly options: Refreshing,
    private expiresAt: number | undefined,
  ) {
    // An optional provider that failed at submission has had its warning.
    if (expiresAt === 0) this.failures = 1;
    if (expiresAt !== undefined) this.due = options.atOnce ? 0 : dueFor(expiresAt);
  }

  get hasNothing(): boolean {
    return !this.expiresAt;
  }

  get isRunningOut(): boolean {
    return Boolean(this.expiresAt && this.expiresAt < Date.now() + URGENT_MS);
  }

  refresh(): Promise<void> {
    this.asking ??= this.ask().finally(() => {
      this.asking = undefined;
    });
    return this.asking;
  }

  /** Rejects when the signal aborts. */
  async run(): Promise<never> {
    for (;;) {
      const waitMs = Math.max(0, Math.min(TICK_MS, this.due - Date.now()));
      await sleep(waitMs, undefined, { signal: this.options.signal, ref: false });
      if (Date.now() >= this.due) await this.refresh();
    }
  }

  private async ask(): Promise<void> {
    const { provider, options } = this;
    try {
      const fresh = await obtainFrom(provider, options);
      const expiresAt = fresh.expiries[provider.name] ?? Infinity;
      // A token that YARN renews can outlast a newer one that nobody does.
      if (fresh.tokens.size && expiresAt > (this.expiresAt ?? 0)) {
        await options.deliver(fresh);
        this.expiresAt = expiresAt;
      }
      this.due = fresh.tokens.size ? dueFor(this.expiresAt ?? Infinity) : Infinity;
      this.failures = 0;
    } catch (error) {
      if (!this.failures && !options.signal.aborted) options.warning(`${withRemedy(error)} tshell will keep trying.`);
      this.due = Date.now() + Math.min(RETRY_MS.last, RETRY_MS.first * 2 ** this.failures++);
    }
  }
}

/**
 * Resolves once tokens that are running out have been replaced, and goes on in the background. Failures are warnings.
 * Gives a function that asks again those providers that have given nothing so far.
 */
export async function startRefreshing(options: Refreshing): Promise<() => Promise<unknown>> {
  const { environment, added, expiries } = options;
  const { providers } = await providersOf(environment, added).catch((error: unknown) => {
    options.warning(withRemedy(error));
    return { providers: [] };
  });
  const known = new Map(Object.entries(expiries));
  const all = providers.map((provider) => new Refresher(provider, options, known.get(provider.name)));
  const refresh = (some: Refresher[]) => Promise.all(some.map((refresher) => refresher.refresh()));
  await refresh(all.filter(({ isRunningOut }) => isRunningOut));
  for (const refresher of all) refresher.run().catch(() => {});
  return () => refresh(all.filter(({ hasNothing }) => hasNothing));
}
