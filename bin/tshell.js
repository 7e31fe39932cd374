#!/usr/bin/env node
// Checks what would otherwise end in a stack trace. It is CommonJS, which starts sooner than an ES module.
const [major, minor] = process.versions.node.split('.').map(Number);

function refuse(problem, remedy) {
  process.stderr.write(`error: ${problem}\n${remedy}\n`);
  process.exit(2);
}

if (major < 20 || (major === 20 && minor < 19)) {
  refuse(`tshell needs Node 20.19 or later, and this is ${process.versions.node}.`, 'Install a newer Node.');
}
if (!require('node:fs').existsSync(`${__dirname}/../dist/cli.cjs`)) {
  refuse(
    'tshell has not been built.',
    'In a checkout, run npm run build. Otherwise install it without --ignore-scripts.',
  );
}

require('../dist/cli.cjs');
