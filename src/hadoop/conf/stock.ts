/** What a client needs of the tables that are built into Hadoop's jars. */

/** Old names that Hadoop still takes, and the names of today. */
export const RENAMED_KEYS: ReadonlyMap<string, string> = new Map([
  ['fs.default.name', 'fs.defaultFS'],
  ['dfs.umaskmode', 'fs.permissions.umask-mode'],
  ['dfs.http.address', 'dfs.namenode.http-address'],
  ['dfs.https.address', 'dfs.namenode.https-address'],
  ['dfs.block.size', 'dfs.blocksize'],
  ['dfs.federation.nameservices', 'dfs.nameservices'],
  ['dfs.federation.nameservice.id', 'dfs.nameservice.id'],
  ['dfs.permissions', 'dfs.permissions.enabled'],
  ['dfs.socket.timeout', 'dfs.client.socket-timeout'],
  ['topology.script.file.name', 'net.topology.script.file.name'],
]);

/** Defaults to which a site's values commonly refer. They serve only as variables. */
export const STOCK_VALUES: ReadonlyMap<string, string> = new Map([
  ['fs.defaultFS', 'file:///'],
  ['hadoop.tmp.dir', `/tmp/hadoop-\${user.name}`],
  ['yarn.resourcemanager.hostname', '0.0.0.0'],
  ['yarn.nodemanager.hostname', '0.0.0.0'],
  ['yarn.timeline-service.hostname', '0.0.0.0'],
  ['yarn.nodemanager.remote-app-log-dir', '/tmp/logs'],
]);
