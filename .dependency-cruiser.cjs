// The folders of src/, top row first. A folder may import from its own row and the rows below it.
const rows = [
  ['cli'],
  ['ui', 'web', 'minicluster'],
  ['shell'],
  ['yarn'],
  ['rdd'],
  ['driver', 'executor'],
  ['formats', 'jvm', 'deps'],
  ['storage', 'closure', 'plan'],
  ['hadoop', 'net', 'codec', 'config', 'display'],
  ['errors'],
];
const under = (folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...rows
      .slice(1)
      .map((row, i) => forbid('imports-upward', { path: under(row) }, { path: under(rows.slice(0, i + 1).flat()) })),
    forbid('folder-has-no-row', { path: '^src/', pathNot: under(rows.flat()) }, {}),
    forbid('driver-imports-executor', { path: under(['driver']) }, { path: under(['executor']) }),
    forbid('executor-imports-driver', { path: under(['executor']) }, { path: under(['driver']) }),
    forbid('hadoop-knows-tshell', { path: under(['hadoop']) }, { path: under(['net', 'codec', 'config', 'display']) }),
    forbid('core-knows-terminal', { path: '^src/', pathNot: under(['ui']) }, { path: 'node_modules/(ink|react)/' }),
    forbid('cycle', { path: '^src/' }, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
