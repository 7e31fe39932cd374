// Builds dist/runtime.cjs, the one file that runs in containers and in local executors.
import { lazyLibraries, libraryBuild } from './build-libraries.mjs';
import { Parts } from './build-parts.mjs';
import { restoreConstants } from './restore-constants.mjs';

const roles = {
  am: ['src/yarn/am/main.ts', 'runApplicationMaster'],
  container: ['src/yarn/container.ts', 'runExecutorContainer'],
  local: ['src/executor/local-main.ts', 'runLocalExecutor'],
  task: ['src/executor/task/thread-main.ts', 'runTaskThread'],
};

/** The first argument picks a role; a worker thread is always `task`. */
const ROLE = "require('node:worker_threads').isMainThread ? process.argv[2] : 'task'";

/** Gives esbuild's metafile for each part. */
export async function buildRuntime(outfile, options) {
  // Lines stay short, because Node prints the one that an uncaught error came from.
  const parts = new Parts({ ...options, minifyWhitespace: true, lineLimit: 160 });
  const libraries = new Set();
  const addRole = ([name, [file, main]]) =>
    parts.add(
      name,
      {
        stdin: { contents: `import { ${main} } from './${file}'; ${main}();`, resolveDir: options.absWorkingDir },
        format: 'cjs',
        plugins: [lazyLibraries(libraries, (library) => `tshell:${library}`)],
      },
      name === 'task' ? restoreConstants : undefined,
    );
  await Promise.all(Object.entries(roles).map(addRole));
  await Promise.all([...libraries].map((name) => parts.add(name, libraryBuild(name, options))));
  await parts.write(outfile, ROLE);
  return parts.metafiles;
}
