/** Warnings for settings that are valid, but that this way of starting cannot honour. */
import { type SettingName, type Settings, setting } from './settings.ts';

/** For a driver in this process, whose Node has started already. */
export function unusedNodeOptions(settings: Settings, execArgv: readonly string[] = process.execArgv): string[] {
  const lacking = (setting(settings, 'driver.extraNodeOptions') ?? []).filter((word) => !execArgv.includes(word));
  if (lacking.length === 0) return [];
  return [
    "driver.extraNodeOptions has no effect here: the driver's Node has started already. Use NODE_OPTIONS, or give it to tshell submit or in cluster mode.",
  ];
}

type Unused = Partial<Record<SettingName, string>>;

const IN_CLIENT_MODE: Unused = {
  'yarn.am.extraJavaOptions': 'in client mode: the AM is Node. See yarn.am.extraNodeOptions',
  'driver.memoryOverhead': 'in client mode, where the driver has no container',
};
const IN_CLUSTER_MODE: Unused = {
  'yarn.am.cores': 'in cluster mode. See driver.cores',
  'yarn.am.memoryOverhead': 'in cluster mode. See driver.memoryOverhead',
};
const WITH_NO_ROLLED_LOGS: Unused = { 'yarn.rolledLog.excludePattern': 'without yarn.rolledLog.includePattern' };

export function unusedOnYarn(settings: Settings, isClusterMode: boolean): string[] {
  const unused = {
    ...(isClusterMode ? IN_CLUSTER_MODE : IN_CLIENT_MODE),
    ...(!setting(settings, 'yarn.rolledLog.includePattern') && WITH_NO_ROLLED_LOGS),
  };
  return Object.entries(unused)
    .filter(([name]) => settings[name]?.text)
    .map(([name, when]) => `${name} has no effect ${when}.`);
}
