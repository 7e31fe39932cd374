/** Where YARN's links for an application lead, and whom YARN lets follow them. */
import { type Settings, setting } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import { confText, type HadoopConf } from '../hadoop/conf/values.ts';
import { resourceManagerUrls, webScheme } from '../hadoop/yarn/addresses.ts';

/** The web proxy: a daemon of its own where one is named, else a part of each ResourceManager. */
export function proxyUrls(conf: HadoopConf): string[] {
  const own = confText(conf, 'yarn.web-proxy.address');
  return own ? [`${webScheme(conf)}://${own}`] : resourceManagerUrls(conf);
}

export const pagesUrl = (conf: HadoopConf, applicationId: string): string =>
  `${proxyUrls(conf)[0]}/proxy/${applicationId}/`;

/** The application's page in `tshell history`, if an address is set. */
export function historyUrl(settings: Settings, conf: HadoopConf, applicationId: string): string | undefined {
  const address = setting(settings, 'yarn.historyServer.address')?.replace(/\$\{hadoopconf-([^}]*)\}/g, (_, key) => {
    const value = confText(conf, key);
    if (value !== undefined) return value;
    throw new TshellError('BAD_SETTING', `yarn.historyServer.address needs ${key}, which Hadoop's files do not set.`, {
      fault: 'usage',
      remedy: 'Name another key, or write the address out.',
    });
  });
  if (!address) return undefined;
  return `${/^https?:\/\//.test(address) ? '' : 'http://'}${address.replace(/\/+$/, '')}/history/${applicationId}/`;
}

/** In Hadoop's form: users, a space, and groups. The owner needs no mention. */
export function applicationAcls(settings: Settings) {
  const acl = (...lists: readonly ('ui.view.acls' | 'admin.acls')[]): string => {
    const users = lists.flatMap((name) => setting(settings, name) ?? []);
    const groups = lists.flatMap((name) => setting(settings, `${name}.groups`) ?? []);
    return [...users, ...groups].includes('*') ? '*' : `${users.join(',')} ${groups.join(',')}`;
  };
  return [
    { accessType: 'APPACCESS_VIEW_APP', acl: acl('ui.view.acls', 'admin.acls') },
    { accessType: 'APPACCESS_MODIFY_APP', acl: acl('admin.acls') },
  ] as const;
}
