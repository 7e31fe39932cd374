// Somebody who has never seen the checkout: an empty home, a bare environment, and not root.
import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';

/** How this machine reaches its registry. */
const NETWORK_SETTINGS = ['registry', 'cafile', 'proxy', 'https-proxy', 'noproxy', 'strict-ssl'];
const KEPT_VARIABLES = /^(PATH|JAVA_HOME|LANG|NODE_EXTRA_CA_CERTS|(https?|no)_proxy)$/i;

const output = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' }).trim();

export function createStranger() {
  const isRoot = process.getuid() === 0;
  const name = isRoot ? 'nobody' : userInfo().username;
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(output('id', flag, name)));
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'tshell-stranger-')));
  chmodSync(home, 0o755);

  const config = JSON.parse(output('npm', 'config', 'list', '--json'));
  // Anyone but root can go on using their own npm cache and login.
  const settings = [...NETWORK_SETTINGS, ...(isRoot ? [] : ['cache', 'userconfig'])].filter(
    (key) => config[key] != null,
  );
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([variable]) => KEPT_VARIABLES.test(variable))),
    ...Object.fromEntries(settings.map((key) => [`npm_config_${key}`, String(config[key])])),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    HOME: home,
  };

  return {
    name,
    home,
    /** Gives them what the test has put in their home. */
    own: () => output('chown', '-hR', `${uid}:${gid}`, home),
    /** Gives stdout, or fails with all that the program printed. */
    run: (cwd, [program, ...args], more = {}) =>
      new Promise((resolve, reject) => {
        const options = { cwd, uid, gid, env: { ...env, ...more } };
        execFile(program, args, options, (error, stdout) =>
          error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
        ).stdin.end();
      }),
  };
}
