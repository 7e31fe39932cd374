// Our protobuf schema against the descriptors that Hadoop's generated classes carry.
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { int32, message, string } from '../../src/hadoop/proto/codec.ts';
import * as transfer from '../../src/hadoop/proto/data-transfer.ts';
import * as ipc from '../../src/hadoop/proto/ipc.ts';
import * as protocols from '../../src/hadoop/proto/yarn-protocols.ts';
import * as records from '../../src/hadoop/proto/yarn-records.ts';
import { runHadoopJava } from '../support/cluster.ts';

const CLASSES = [
  'yarn.proto.YarnServiceProtos',
  'yarn.proto.YarnProtos',
  'yarn.proto.ApplicationClientProtocol',
  'yarn.proto.ApplicationMasterProtocol',
  'yarn.proto.ContainerManagementProtocol',
  'ipc.protobuf.RpcHeaderProtos',
  'ipc.protobuf.IpcConnectionContextProtos',
  'ipc.protobuf.ProtobufRpcEngine2Protos',
  'hdfs.protocol.proto.DataTransferProtos',
  'hdfs.protocol.proto.HdfsProtos',
  'security.proto.SecurityProtos',
].map((name) => `org.apache.hadoop.${name}`);

let hadoop;
beforeAll(async () => {
  hadoop = JSON.parse(await runHadoopJava([join(import.meta.dirname, 'fixtures/Descriptors.java'), ...CLASSES]));
});

/** Hadoop mixes snake_case and camelCase. */
const plain = (name) => name.replaceAll('_', '').toLowerCase();

function differences(type) {
  if (!type.fields && !type.values) return [];
  const theirs = hadoop[type.name];
  if (!theirs) return [`${type.name} is unknown`];
  if (type.values) {
    return Object.keys(type.values)
      .filter((name) => theirs[name] !== type.values[name])
      .map((name) => `${type.name}.${name}`);
  }
  const byName = new Map(Object.entries(theirs).map(([name, field]) => [plain(name), field]));
  return Object.entries(type.fields).flatMap(([name, [number, field]]) => {
    const [theirNumber, kind, label] = byName.get(plain(name)) ?? [];
    const same = theirNumber === number && kind === field.name && (label === 'repeated') === Boolean(field.repeated);
    return same ? differences(field) : [`${type.name}.${name}`];
  });
}

test.each(Object.entries({ ...ipc, ...records, ...transfer }))(
  '%s has the numbers and types of Hadoop',
  (_name, type) => {
    expect(differences(type)).toEqual([]);
  },
);

test.each(Object.values(protocols))('$service has the methods of Hadoop', ({ service, methods }) => {
  for (const [name, { request, response }] of Object.entries(methods)) {
    expect(hadoop[service][name], name).toEqual([request.name, response.name]);
    expect([...differences(request), ...differences(response)]).toEqual([]);
  }
});

test('the comparison notices a wrong number and a wrong type', () => {
  expect(differences(message('NodeIdProto', { host: [2, string], port: [2, string] }))).toHaveLength(2);
  expect(differences(message('NodeIdProto', { port: [2, int32] }))).toEqual([]);
});
