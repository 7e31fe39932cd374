// :file, :archive, :jar and their flags in the built shell.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCli, startShell } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { serveFtp } from '../support/ftp.ts';
import { serveHttp } from '../support/http.ts';
import { zipOf } from '../support/zip.ts';

const READ = `const { readFileSync } = require('node:fs');
const read = (name) => readFileSync(Files.get(name), 'utf8');
const everywhere = (...names) => console.log(names.map(read).join(), sc.range(1).map(() => names.map(read).join()).first());`;

async function shellIn(cwd, args = []) {
  const shell = startShell(['--master', 'local[1]', ...args], { cwd });
  onTestFinished(() => shell.end());
  await shell.run(READ);
  return shell;
}

test('files and archives are found by name or alias, on both sides, until they are removed', async () => {
  const cwd = folderWith({
    'a b.txt': 'spaced',
    'c#.txt': 'sharp',
    'data/x.txt': 'x',
    'data/y.txt': 'y',
    'p.zip': zipOf({ 'in/z.txt': 'zipped' }),
    'new.txt': 'new',
  });
  execFileSync('tar', ['czf', 'p.tgz', 'data'], { cwd });
  const shell = await shellIn(cwd);
  const added = await shell.run(`:file "a b.txt#alias" c#.txt data/*.txt data
:archive p.zip p.tgz#packed
everywhere('alias', 'c#.txt', 'y.txt', 'data/x.txt', 'p.zip/in/z.txt', 'packed/data/y.txt')
:deps`);
  expect(added.stderr).toBe('');
  expect(added.stdout).toContain('spaced,sharp,y,x,zipped,y spaced,sharp,y,x,zipped,y\n');
  expect(added.stdout).toMatch(/^archive +packed +\d+ B +[0-9a-f]{12} +\/.*p\.tgz$/m);
  expect((await shell.run("sc.addFile('new.txt#alias'); everywhere('alias')")).stdout).toBe('new new\n');
  const removed = await shell.run(":remove alias\nsc.range(1).map(() => read('alias')).first()");
  expect(removed.stderr).toContain('No file called "alias" has been added.');
});

test('a jar comes over ftp, and from where local: says it already is', async () => {
  const cwd = folderWith({ 'far.jar': zipOf({ far: '' }), 'near.jar': zipOf({ near: '' }) });
  const shell = await shellIn(folderWith());
  const { stdout, stderr } = await shell.run(
    `:jar ftp://ann:p%40ss@${await serveFtp(cwd)}/far.jar local:${cwd}/near.jar\n:classpath`,
  );
  expect(stdout, stderr).toMatch(/On the driver, executor 1[\s\S]*1 +far\.jar[\s\S]*2 +near\.jar/);
  expect(stdout).not.toContain('p%40ss');
});

test('what cannot be added is named, and changes nothing', async () => {
  const jar = zipOf({ 'a.txt': 'inside' });
  const address = await serveHttp(({ url }, response) => {
    if (url === '/good.jar') response.end(jar);
    else if (url === '/login.jar') response.end('<html>Sign in</html>');
    else response.writeHead(404).end();
  });
  const cwd = folderWith({
    'a.txt': 'a',
    'b.txt': 'b',
    'slip.zip': zipOf({ '../out': 'x' }),
    'big.zip': zipOf({ big: 'x'.repeat(5000) }),
  });
  const shell = await shellIn(cwd, ['--conf', 'tshell.archives.maxSize=1k']);
  const before = await shell.run(`:jar http://someone:secret@${address}/good.jar\n:deps`);
  expect(before.stdout).toContain('good.jar');
  expect(before.stdout).not.toContain('secret');
  for (const [cell, reason] of [
    [`:jar http://${address}/gone.jar`, '404'],
    [`:jar http://${address}/login.jar#good.jar`, 'it is an HTML or XML page'],
    [':file a.txt missing.txt', 'missing.txt does not exist'],
    [':file *.txt#one', 'matches 2 files'],
    [':file a.txt#../up', 'cannot be an alias'],
    [':jar a.txt', 'is not a valid jar'],
    [':jar local:/no/such.jar', 'local:/no/such.jar is not on this machine'],
    [':jar org.example:name', 'is not Maven coordinates'],
    [':jar good.jar --frist', 'has no option --frist'],
    [':archive slip.zip', 'leads outside its folder: ../out'],
    [':archive big.zip', 'unpacks to more than 1 KB'],
    [':remove god.jar', 'Did you mean good.jar?'],
    ["sc.addJar('good.jar', { first: true })", "expects { position: 'first' }"],
  ]) {
    expect((await shell.run(cell)).stderr).toContain(reason);
  }
  expect(before.stdout).toContain((await shell.run(':deps')).stdout);
});

test('the flags add before the first job, and one that fails is a usage error', async () => {
  const cwd = folderWith({
    'a.txt': 'a',
    'b.txt': 'b',
    'p.zip': zipOf({ c: 'c' }),
    'lib/one.jar': zipOf({}),
    'lib/README': '',
  });
  const flags = ['--files', `a.txt,local:${cwd}/b.txt#bee`, '--archives', 'p.zip#p', '--jars', 'lib/*'];
  const stdin = `${READ}\neverywhere('a.txt', 'bee', 'p/c')\n:classpath`;
  const { stdout } = await runCli(['--master', 'local[1]', ...flags], { cwd, stdin });
  expect(stdout).toMatch(/^a,b,c a,b,c\n[\s\S]*1 +one.jar/);
  const failed = await runCli(['--jars', 'none.jar', '-e', '1'], { cwd });
  expect(failed).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('none.jar does not exist') });
});

test('Maven resolves from a private repository with the login in settings.xml, and leaves out what is excluded', async () => {
  const group = `test.g${randomUUID().slice(0, 8)}`;
  const dependency = (name, scope = 'compile') =>
    `<dependency><groupId>${group}</groupId><artifactId>${name}</artifactId><version>1</version><scope>${scope}</scope></dependency>`;
  const needs = {
    top: dependency('middle') + dependency('unwanted') + dependency('checks', 'test'),
    middle: dependency('bottom', 'runtime'),
    bottom: '',
  };
  const address = await serveHttp(({ url, headers }, response) => {
    const [, name, type] = /\/(\w+)-1\.(pom|jar)$/.exec(url) ?? [];
    if (headers.authorization !== `Basic ${btoa('reader:word')}`)
      response.writeHead(401, { 'www-authenticate': 'Basic realm="r"' }).end();
    else if (!(name in needs)) response.writeHead(404).end();
    else if (type === 'jar') response.end(zipOf({ name }));
    else
      response.end(
        `<project><modelVersion>4.0.0</modelVersion><groupId>${group}</groupId><artifactId>${name}</artifactId><version>1</version><dependencies>${needs[name]}</dependencies></project>`,
      );
  });
  const { home, repository } = mavenHome();
  onTestFinished(() => rmSync(join(repository, ...group.split('.')), { recursive: true, force: true }));
  // Under the id of Maven's default repository, so that no other is asked for these names.
  const flags = [
    '--packages',
    `${group}:top:1`,
    '--exclude-packages',
    `${group}:unwanted`,
    '--repositories',
    `central::http://${address}`,
  ];
  const { stdout, stderr } = await runCli(['--master', 'local[1]', '--keep-going', ...flags], {
    stdin: `:deps\n:jar ${group}:top:[7,8]\n:remove ${group}:top:1\n:deps`,
    env: { MAVEN_OPTS: `${process.env.MAVEN_OPTS ?? ''} -Duser.home=${home}` },
  });
  expect([...stdout.matchAll(/^jar +(\S+)/gm)].map((match) => match[1])).toEqual([
    'top-1.jar',
    'middle-1.jar',
    'bottom-1.jar',
  ]);
  expect(stdout).toContain('Nothing has been added');
  expect(stderr).toContain(`Maven could not resolve ${group}:top:[7,8]: `);
});

/** A home folder whose settings.xml is the user's own with one more login, and which shares their local repository. */
function mavenHome() {
  const file = join(homedir(), '.m2/settings.xml');
  const own = existsSync(file) ? readFileSync(file, 'utf8') : '<settings></settings>';
  const repository = /<localRepository>(.*?)</.exec(own)?.[1] ?? join(homedir(), '.m2/repository');
  const server = '<server><id>central</id><username>reader</username><password>word</password></server>';
  const additions = `${own.includes('<localRepository>') ? '' : `<localRepository>${repository}</localRepository>`}${own.includes('<servers>') ? '' : '<servers></servers>'}`;
  const settings = own.replace('</settings>', `${additions}</settings>`).replace('<servers>', `<servers>${server}`);
  return { home: folderWith({ '.m2/settings.xml': settings }), repository };
}
