/**
 * The driver's part in keeping tokens fresh. With a login it gets them, and gives them to the AM and the executors. A
 * hosted driver that has none passes on what its clients send through the AM.
 */
import type { Dependencies } from '../../deps/serve.ts';
import type { Token } from '../../hadoop/security/credentials.ts';
import { KEYTAB_KEY } from '../../hadoop/security/gssapi.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { DriverHost } from '../../plan/hosts.ts';
import { type Expiries, masterTokenService, type TokenList, tokenService } from '../../plan/tokens.ts';
import { hadoopOf } from '../cluster.ts';
import { jarPaths } from './jars.ts';
import { startRefreshing } from './refresh.ts';

export class DriverTokens {
  private readonly stopping = new AbortController();
  /** What has come since the submission. A new attempt's AM starts with the submission's tokens again. */
  private readonly tokens = new Map<string, Token>();
  private expiries: Expiries = {};
  private master: Rpc | undefined;
  private refreshing: Promise<void> | undefined;

  constructor(
    private readonly host: DriverHost,
    private readonly dependencies: Dependencies,
    private readonly isHosted: boolean,
  ) {
    host.onExecutor(({ rpc }) => this.tellExecutor(rpc));
    host.onStop(() => this.stopping.abort());
  }

  readonly jars = async (): Promise<string[]> => jarPaths(await this.dependencies.current());

  /** For the link to each AM. Resolves once tokens that have run out have been replaced. */
  async attach(master: Rpc): Promise<void> {
    this.master = master;
    master.serve(tokenService, { replace: (tokens) => this.spread(tokens) });
    this.tellMaster();
    if (this.isHosted && !(KEYTAB_KEY in hadoopOf(this.host.environment).conf)) return;
    this.refreshing ??= this.refresh(master).catch(() => {
      // That AM was lost before it answered, and the next will be asked.
      this.refreshing = undefined;
    });
    await this.refreshing;
  }

  private async refresh(master: Rpc): Promise<void> {
    const { host, jars } = this;
    await startRefreshing({
      environment: host.environment,
      expiries: (await master.call(masterTokenService, 'held', undefined)).expiries,
      jars,
      signal: this.stopping.signal,
      warning: (text) => host.emit({ type: 'notice', level: 'warning', text }),
      deliver: ({ tokens, expiries }) => {
        this.expiries = { ...this.expiries, ...expiries };
        this.spread([...tokens]);
        this.tellMaster();
      },
    });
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
