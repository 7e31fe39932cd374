/** Asks each provider again at three quarters of its tokens' life, until it is told to stop. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Expiries } from '../../plan/tokens.ts';
import { type Asker, type Obtained, obtainFrom, withRemedy } from './obtain.ts';
import type { CredentialProvider } from './provider.ts';
import { providersOf } from './providers.ts';

const REFRESH_AT = 0.75;
const MIN_WAIT_MS = 1000;
/** Timers stand still while a laptop sleeps, so a long wait looks at the clock this often. */
const TICK_MS = 30_000;
/** A failure is tried again soon, in case of a kinit, and less often as it lasts. */
const RETRY_MS = { first: 2000, last: 60_000 };

const dueFor = (expiresAt: number): number => Date.now() + Math.max(MIN_WAIT_MS, (expiresAt - Date.now()) * REFRESH_AT);

export interface Refreshing extends Asker {
  /** Of the tokens that the application has. Providers that are not named here are not asked. */
  readonly expiries: Expiries;
  /** Ask now, however much life the tokens have left. */
  readonly atOnce?: boolean;
  deliver(fresh: Obtained): unknown;
}

class Refresher {
  private failures = 0;
  private due: number;

  constructor(
    private readonly provider: CredentialProvider,
    private readonly options: Refreshing,
    private expiresAt: number,
  ) {
    // An optional provider that failed at submission has had its warning.
    if (expiresAt === 0) this.failures = 1;
    const isDue = options.atOnce || (expiresAt > 0 && expiresAt < Date.now() + TICK_MS);
    this.due = isDue ? 0 : dueFor(expiresAt);
  }

  async refreshIfDue(): Promise<void> {
    const { provider, options } = this;
    if (Date.now() < this.due) return;
    try {
      const fresh = await obtainFrom(provider, options);
      const expiresAt = fresh.expiries[provider.name] ?? Infinity;
      // A token that YARN renews can outlast a newer one that nobody does.
      if (expiresAt > this.expiresAt) await options.deliver(fresh);
      this.expiresAt = Math.max(expiresAt, this.expiresAt);
      this.due = dueFor(this.expiresAt);
      this.failures = 0;
    } catch (error) {
      if (!this.failures && !options.signal.aborted) options.warning(`${withRemedy(error)} tshell will keep trying.`);
      this.due = Date.now() + Math.min(RETRY_MS.last, RETRY_MS.first * 2 ** this.failures++);
    }
  }

  /** Rejects when the signal aborts. */
  async run(): Promise<void> {
    while (this.due < Infinity) {
      const waitMs = Math.max(0, Math.min(TICK_MS, this.due - Date.now()));
      await sleep(waitMs, undefined, { signal: this.options.signal, ref: false });
      await this.refreshIfDue();
    }
  }
}

/** Resolves once the tokens that are due now have been delivered, and goes on in the background. Failures are warnings. */
export async function startRefreshing(options: Refreshing): Promise<void> {
  const { environment, expiries } = options;
  if (!Object.keys(expiries).length) return;
  try {
    const refreshers = (await providersOf(environment)).providers
      .filter(({ name }) => Object.hasOwn(expiries, name))
      .map((provider) => new Refresher(provider, options, expiries[provider.name]));
    await Promise.all(refreshers.map((refresher) => refresher.refreshIfDue()));
    for (const refresher of refreshers) refresher.run().catch(() => {});
  } catch (error) {
    options.warning(withRemedy(error));
  }
}
