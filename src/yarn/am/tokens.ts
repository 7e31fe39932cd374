/** The AM's tokens, with which it starts executors and removes the staging folder. */
import { KEYTAB_KEY } from '../../hadoop/security/gssapi.ts';
import { replaceTokens } from '../../hadoop/security/token-file.ts';
import type { Rpc } from '../../net/rpc.ts';
import { type Expiries, masterTokenService, relayedTokenService } from '../../plan/tokens.ts';
import type { MasterBriefing } from '../briefing.ts';
import type { DriverLink } from './driver-link.ts';
import { log } from './log.ts';

export class MasterTokens {
  private expiries: Expiries;

  constructor(
    private readonly briefing: MasterBriefing,
    private readonly driver: DriverLink,
  ) {
    this.expiries = briefing.tokenExpiries ?? {};
  }

  serve(rpc: Rpc): void {
    const { settings, hadoop, hosting } = this.briefing;
    rpc.serve(masterTokenService, {
      held: () => ({ user: hadoop.user, settings, expiries: this.expiries, hasKeytab: KEYTAB_KEY in hadoop.conf }),
      replace: ({ tokens, expiries }) => {
        replaceTokens(new Map(tokens));
        this.expiries = { ...this.expiries, ...expiries };
        for (const [name, at] of Object.entries(expiries))
          log(`New tokens for ${name}, which last until ${new Date(at).toISOString()}`);
        // Only the driver has links to the executors.
        if (hosting && rpc !== this.driver.rpc) this.driver.rpc?.notify(relayedTokenService, 'replace', tokens);
      },
      warn: (text) => this.driver.rpc?.notify(relayedTokenService, 'warn', text),
    });
  }
}
