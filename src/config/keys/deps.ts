import { bytes, flag, integer, list, text, words } from '../key.ts';

function jvmKeys(whose: string) {
  return {
    options: { parse: words, doc: `Options for ${whose} JVM. They come after tshell's own, and so override them.` },
    classPath: { parse: text, doc: `Jars, folders and \`folder/*\` for ${whose} JVM, separated by colons.` },
    libraryPath: { parse: text, doc: `Folders of native libraries for ${whose} JVM, separated by colons.` },
    userFirst: {
      parse: flag,
      default: 'false',
      doc: `Put added jars before \`extraClassPath\` and the cluster's jars in ${whose} JVM.`,
    },
  };
}

const driver = jvmKeys("the driver's");
const executor = jvmKeys("each executor's");

export const depsKeys = {
  jars: { parse: list, doc: 'Jars to add at start, as by `:jar`.' },
  files: { parse: list, doc: 'Files to add at start, as by `:file`.' },
  archives: { parse: list, doc: 'Archives to add at start, as by `:archive`.' },
  'yarn.dist.jars': { parse: list, doc: 'More `jars`, on YARN only.' },
  'yarn.dist.files': { parse: list, doc: 'More `files`, on YARN only.' },
  'yarn.dist.archives': { parse: list, doc: 'More `archives`, on YARN only.' },
  'yarn.jars': {
    parse: list,
    aliases: ['yarn.jar'],
    doc: 'Jars in HDFS, or `local:` on the nodes, for the JVMs in containers; globs work.',
  },
  'yarn.archive': { parse: text, doc: 'An archive in HDFS with such jars at its top. It replaces `yarn.jars`.' },
  'jars.packages': { parse: list, doc: 'Maven coordinates to add at start, resolved together.' },
  'jars.excludes': { parse: list, doc: '`group:artifact` pairs that Maven leaves out of what a package depends on.' },
  'jars.repositories': {
    parse: list,
    doc: 'More Maven repositories: `URL`, or `ID::URL` to use the credentials of a server in settings.xml.',
  },
  npm: { parse: list, doc: 'npm packages to install and ship at start, as by `:npm`.' },
  modules: {
    parse: list,
    doc: 'Local modules, and folders of them, to ship at start. They can be imported by their bare names.',
  },
  'archives.maxSize': { parse: bytes, default: '4g', doc: 'Most bytes that one archive may unpack to.' },
  'archives.maxEntries': { parse: integer(1), default: '500000', doc: 'Most files and folders in one archive.' },
  'yarn.populateHadoopClasspath': {
    parse: flag,
    default: 'false',
    doc: "Put the cluster's own jars (`yarn.application.classpath`) on the classpath of every JVM.",
  },
  'yarn.am.extraJavaOptions': {
    parse: words,
    doc: "Options for a JVM in the AM's container, where there is one only in cluster mode.",
  },
  'driver.extraJavaOptions': driver.options,
  'driver.extraClassPath': driver.classPath,
  'driver.extraLibraryPath': driver.libraryPath,
  'driver.userClassPathFirst': driver.userFirst,
  'executor.extraJavaOptions': executor.options,
  'executor.extraClassPath': executor.classPath,
  'executor.extraLibraryPath': executor.libraryPath,
  'executor.userClassPathFirst': {
    ...executor.userFirst,
    aliases: ['files.userClassPathFirst', 'yarn.user.classpath.first'],
  },
};
