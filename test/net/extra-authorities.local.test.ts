import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';

const SELF_SIGNED =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';

async function serve(folder, name) {
  const [key, cert] = ['key', 'pem'].map((ending) => join(folder, `${name}.${ending}`));
  execFileSync('openssl', [...SELF_SIGNED.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, reply) => reply.end(name));
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `https://127.0.0.1:${server.address().port}/`;
}

it("lets a local executor's tasks trust NODE_EXTRA_CA_CERTS, and nothing more", async () => {
  const folder = folderWith();
  const urls = [await serve(folder, 'trusted'), await serve(folder, 'other')];
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'trusted.pem') };
  const cell = `sc.parallelize(${JSON.stringify(urls)}, 1)
    .map(url => fetch(url).then(reply => reply.text(), error => error.cause.code))
    .union(sc.range(1).map(() => process.env.NODE_EXTRA_CA_CERTS)).collect().forEach(line => console.log(line))`;
  const { stdout } = await runCli(['--master', 'local', '-e', cell], { env });
  expect(stdout).toBe(`trusted\nDEPTH_ZERO_SELF_SIGNED_CERT\n${env.NODE_EXTRA_CA_CERTS}\n`);
});
