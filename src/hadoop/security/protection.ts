/** `hadoop.rpc.protection`: what guards a connection after the login, whether that was by ticket or by token. */
import { TshellError } from '../../errors/error.ts';
import { confList, type HadoopConf } from '../conf/values.ts';

/** Strongest first. */
export const PROTECTIONS = ['privacy', 'integrity', 'authentication'] as const;
export type Protection = (typeof PROTECTIONS)[number];

/**
 * The strongest level that both sides list. An offer comes unprotected, so the configuration is what stops a third party
 * from lowering it. Where that lists nothing, any level will do.
 */
export function chooseProtection(offered: readonly Protection[], conf: HadoopConf, peer: string): Protection {
  const listed = confList(conf, 'hadoop.rpc.protection').map((level) => level.toLowerCase());
  const choice = PROTECTIONS.find((level) => offered.includes(level) && (!listed.length || listed.includes(level)));
  if (choice) return choice;
  const message = `The ${peer} offers ${offered.join(' or ') || 'no known protection'}, but hadoop.rpc.protection is ${listed.join() || 'not set'}.`;
  throw new TshellError('UNSUPPORTED_SECURITY', message, {
    fault: 'cluster',
    remedy: "Make core-site.xml agree with the cluster's.",
  });
}
