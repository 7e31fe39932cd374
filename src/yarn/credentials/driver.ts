/**
 * The driver's part in keeping tokens fresh. With a login it gets them, and gives them to the AM and the executors. A
 * hosted driver that has none passes on what its clients send through the AM.
 */
import type { Dependencies } from '../../deps/serve.ts';
import type { Token } from '../../hadoop/security/credentials.ts';
import { KEYTAB_KEY } from '../../hadoop/security/gssapi.ts';
import { driverTokenFile, replaceTokens, type Tokens } from '../../hadoop/security/token-file.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { DriverHost } from '../../plan/hosts.ts';
import {
  type Expiries,
  masterTokenService,
  relayedTokenService,
  type TokenList,
  tokenService,
} from '../../plan/tokens.ts';
import { hadoopOf } from '../cluster.ts';
import { type Asker, type Obtained, submissionTokens } from './obtain.ts';
import { startRefreshing } from './refresh.ts';

export class DriverTokens {
  private readonly stopping = new AbortController();
  /** What has come since the submission. A new attempt's AM starts with the submission's tokens again. */
  private readonly tokens = new Map<string, Token>();
  private expiries: Expiries = {};
  private master: Rpc | undefined;
  private refreshing: ReturnType<typeof startRefreshing> | undefined;
  private readonly asker: Asker;

  constructor(
    private readonly host: DriverHost,
    dependencies: Dependencies,
    private readonly isHosted: boolean,
  ) {
    this.asker = {
      environment: host.environment,
      added: dependencies.current,
      signal: this.stopping.signal,
      warning: (text) => host.emit({ type: 'notice', level: 'warning', text }),
    };
    // A service's client may be among what was added.
    dependencies.onAdded(async () => (await this.refreshing)?.());
    host.onExecutor(({ rpc }) => this.tellExecutor(rpc));
    host.onStop(() => this.stopping.abort());
  }

  async forSubmission(signal: AbortSignal): Promise<Obtained> {
    const obtained = await submissionTokens({ ...this.asker, signal });
    this.keep(obtained.tokens);
    this.refreshing ??= this.refresh(obtained.expiries);
    return obtained;
  }

  /** For the link to each AM. Resolves once tokens that have run out have been replaced. */
  async attach(master: Rpc): Promise<void> {
    this.master = master;
    master.serve(relayedTokenService, { replace: (tokens) => this.spread(tokens), warn: this.asker.warning });
    this.tellMaster();
    if (!this.isHosted || !(KEYTAB_KEY in hadoopOf(this.host.environment).conf)) return;
    this.refreshing = master.call(masterTokenService, 'held', undefined).then(({ expiries }) => this.refresh(expiries));
    await this.refreshing;
  }

  private refresh(expiries: Expiries): ReturnType<typeof startRefreshing> {
    return startRefreshing({
      ...this.asker,
      expiries,
      deliver: (fresh) => {
        this.expiries = { ...this.expiries, ...fresh.expiries };
        this.keep(fresh.tokens);
        this.spread([...fresh.tokens]);
        this.tellMaster();
      },
    });
  }

  /** For Java code in cells. A hosted driver shares the AM's file. */
  private keep(tokens: Tokens): void {
    if (tokens.size && !this.isHosted) replaceTokens(tokens, driverTokenFile(this.host.workDir));
  }

  private spread(tokens: TokenList): void {
    for (const [alias, token] of tokens) this.tokens.set(alias, token);
    for (const { rpc } of this.host.executors()) this.tellExecutor(rpc);
  }

  private tellExecutor(rpc: Rpc): void {
    if (this.tokens.size) rpc.notify(tokenService, 'replace', [...this.tokens]);
  }

  private tellMaster(): void {
    const { tokens, expiries } = this;
    if (tokens.size) this.master?.notify(masterTokenService, 'replace', { tokens: [...tokens], expiries });
  }
}
