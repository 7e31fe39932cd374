// Makes `npm install --global git+…` work.
//
// npm clones the repository into a temporary folder, runs `npm install` there, runs `prepare` again, and unpacks the
// result. That inner install inherits --global. So it fetches nothing, and puts a link to the clone where the package is
// about to be unpacked; once the clone is removed, the link is all that is installed.
//
// Two things mend that. The second `prepare` turns the link back into a folder. And package.json names one of the
// packages in the bundles under `bundleDependencies`, which makes npm unpack tshell before its dependencies; otherwise
// they would be unpacked meanwhile, into the folder that the inner install throws away.
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

export function undoGlobalLink(root, env) {
  const isInnerInstall = env._PACOTE_NO_PREPARE_ !== undefined;
  if (isInnerInstall || !basename(root).startsWith('git-clone') || !env.npm_config_global_prefix) return;
  const place = join(env.npm_config_global_prefix, 'lib/node_modules', env.npm_package_name);
  if (!existsSync(place) || !lstatSync(place).isSymbolicLink() || realpathSync(place) !== realpathSync(root)) return;
  unlinkSync(place);
  mkdirSync(place);
}
