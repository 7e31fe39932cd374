/**
 * How a container starts Node. The NodeManager pastes the environment and the command into a bash script, between
 * double quotes and with no escaping, after replacing some markers of its own; the command is then parsed once more.
 */
import { clusterPath } from '../config/cluster-path.ts';
import { type Settings, setting, settingFamily } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import type { LaunchContext } from '../hadoop/proto/yarn-records.ts';
import { BUNDLE_LINK, type MasterBriefing } from './briefing.ts';
import { CONF_FOLDER } from './conf-files.ts';
import { executorSize, webAssemblyMb } from './sizes.ts';
import { applicationAcls } from './tracking.ts';

const PAGES_PER_MB = 16;

/** Whatever the submission says, the NodeManager gives these its own values. */
const SET_BY_YARN = new Set([
  ...['CONTAINER_ID', 'NM_HOST', 'NM_PORT', 'NM_HTTP_PORT', 'LOCAL_DIRS', 'LOCAL_USER_DIRS', 'LOG_DIRS'],
  ...['USER', 'LOGNAME', 'HOME', 'PWD', 'JVM_PID', 'HADOOP_TOKEN_FILE_LOCATION'],
]);

const ROLES = {
  am: { env: 'yarn.appMasterEnv.*', options: 'yarn.am.extraNodeOptions', libraries: 'yarn.am.extraLibraryPath' },
  container: { env: 'executorEnv.*', options: 'executor.extraNodeOptions', libraries: 'executor.extraLibraryPath' },
} as const;

/** Text that comes out of the script's double quotes unchanged. An empty `""` breaks up the NodeManager's markers. */
function intact(text: string): string {
  return text.replace(/[\\"$`]/g, '\\$&').replace(/\{(?=\{)|\}(?=\})|<(?=[A-Z_]+>)/g, '$&""');
}

/** One word of the command. */
const word = (text: string): string => intact(`'${text.replaceAll("'", "'\\''")}'`);

/** Throws for a variable that no script could set, and gives a warning for each that YARN would overwrite. */
export function checkEnvironment(settings: Settings): string[] {
  return Object.values(ROLES).flatMap(({ env }) =>
    Object.entries(settingFamily(settings, env)).flatMap(([name, value]) => {
      const key = env.replace('*', () => name);
      if (!/^[A-Za-z_]\w*$/.test(name) || value.includes('\0')) {
        throw new TshellError('BAD_SETTING', `${key} cannot be set in a container's environment.`, {
          fault: 'usage',
          remedy: 'A name has letters, digits and underscores and starts with no digit; a value holds no NUL.',
        });
      }
      return SET_BY_YARN.has(name) ? [`${key} has no effect: YARN sets ${name} itself.`] : [];
    }),
  );
}

export function launchContext(
  role: keyof typeof ROLES,
  { settings, runtime, hadoop, hosting }: MasterBriefing,
  tokens: Uint8Array,
): LaunchContext {
  const keys = ROLES[role];
  const { MALLOC_ARENA_MAX: arenas = '2', ...own } = settingFamily(settings, keys.env);
  const environment: Record<string, string> = {
    HADOOP_CONF_DIR: `$PWD/${CONF_FOLDER}`,
    HADOOP_USER_NAME: intact(hadoop.user),
    ...Object.fromEntries(Object.entries(own).map(([name, value]) => [name, intact(value)])),
  };
  const libraries = setting(settings, keys.libraries);
  if (libraries)
    environment.LD_LIBRARY_PATH = clusterPath(
      settings,
      [libraries, own.LD_LIBRARY_PATH].filter(Boolean).join(':'),
      (name) => `\${${name}}`,
      intact,
    );
  // YARN counts reserved address space against a container. glibc reserves 64 MB for each thread's arena, and V8's trap
  // handler 10 GB for each WebAssembly memory. The variable is in the command because the NodeManager overrides it in the
  // environment. An executor gets no heap flag, which would override its task threads' own limits.
  const limit =
    role === 'am'
      ? `--max-old-space-size=${setting(settings, 'yarn.am.memory')}`
      : `--wasm-max-mem-pages=${PAGES_PER_MB * webAssemblyMb(executorSize(settings, hadoop.conf), hadoop.conf)}`;
  const flags = ['--disable-wasm-trap-handler', limit, ...(setting(settings, keys.options) ?? [])];
  const node = [runtime.node, ...flags, BUNDLE_LINK, role].map(word);
  return {
    localResources: [...runtime.resources, ...((role === 'am' && hosting?.resources) || [])],
    tokens,
    applicationACLs: applicationAcls(settings),
    environment: Object.entries(environment).map(([key, value]) => ({ key, value })),
    command: [`MALLOC_ARENA_MAX=${word(arenas)}`, 'exec', ...node, "1>'<LOG_DIR>/stdout'", "2>'<LOG_DIR>/stderr'"],
  };
}
