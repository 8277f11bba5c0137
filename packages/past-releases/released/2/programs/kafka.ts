import assert from 'node:assert/strict';
import { inflateSync } from 'node:zlib';
import {
  confluentFraming,
  createRegistry,
  type Framing,
  httpStore,
  memoryStore,
  RegistryError,
  type SubjectFunction,
  type Verdict,
} from '@avrokit/registry';
import { type GlueClient, glueFraming, glueStore } from '@avrokit/registry/glue';
import { parseSchema } from '@avrokit/schema';

const order = parseSchema({
  type: 'record',
  name: 'shop.Order',
  fields: [{ name: 'id', type: 'int' }],
});
const refund = parseSchema({
  type: 'record',
  name: 'shop.Refund',
  fields: [{ name: 'cents', type: 'int' }],
});
const GUID = '00112233-4455-6677-8899-aabbccddeeff';
const GUID_HEX = GUID.replaceAll('-', '');

// Subjects, versions and compatibility.
const store = memoryStore();
const registry = createRegistry({ store });
const subjectStrategy: SubjectFunction = ({ topic, isKey }) => `${topic}.${isKey ? 'k' : 'v'}`;
const orders = await registry.createSerializer(order, {
  topic: 'orders',
  subjectStrategy,
  normalize: true,
  ownBuffer: true,
});
assert.deepEqual(
  [await registry.listSubjects(), await registry.listVersions('orders.v')],
  [['orders.v'], [1]],
);
const verdict: Verdict = await registry.testCompatibility('orders.v', refund);
assert.deepEqual([verdict.isCompatible, verdict.messages.length > 0], [false, true]);
await registry.setCompatibility('none', 'orders.v');
assert.deepEqual(
  [await registry.getCompatibility('orders.v'), await registry.getCompatibility()],
  ['none', 'backward'],
);
assert.equal((await registry.getSchema(1, { subject: 'orders.v' })).type, 'record');
for (const choice of [{ useSchemaId: 1 }, { useLatestVersion: true, ignoreRules: true }]) {
  const { serialize } = await registry.createSerializer(order, { subject: 'orders.v', ...choice });
  assert.equal(serialize({ id: 7 }).toString('hex'), '00000000010e');
}

// Several types in one topic, and padded messages.
const events = registry.createDeserializer({
  readerSchemas: { order, refund },
  trailingBytes: 'ignore',
});
const event = await events.deserialize(Buffer.concat([orders.serialize({ id: 7 }), Buffer.of(0)]));
assert.equal(event?.type === 'order' && event.value.id, 7);
assert.equal((await events.deserializeMessage({ value: null })).value, null);

// Confluent's GUID and header framings, over an HTTP store with OAuth and two addresses.
const authorizations = new Set<string | null>();
const stored = {
  id: 9,
  version: 1,
  subject: 'orders-value',
  guid: GUID,
  schema: JSON.stringify({
    type: 'record',
    name: 'shop.Order',
    fields: [{ name: 'id', type: 'int' }],
  }),
};
const remote = httpStore(['http://127.0.0.1/a', 'http://127.0.0.1/b'], {
  auth: {
    clientId: 'shop',
    clientSecret: 'secret',
    tokenUrl: 'http://127.0.0.1/token',
    scope: 'all',
  },
  maxRetries: 0,
  async fetch(url, init) {
    if (String(url).endsWith('/token'))
      return Response.json({ access_token: 'granted', expires_in: 3600 });
    authorizations.add(new Headers(init?.headers).get('authorization'));
    if (String(url).includes('forbidden'))
      return Response.json({ error_code: 40301, message: 'no' }, { status: 403 });
    return Response.json(stored);
  },
});
for (const [write, value, header] of [
  ['id', '00000000090e', undefined],
  ['guid', `01${GUID_HEX}0e`, undefined],
  ['header', '0e', `01${GUID_HEX}`],
] as const) {
  const producer = createRegistry({ store: remote, framing: confluentFraming({ write }) });
  const { serialize, headers } = await producer.createSerializer(order, { topic: 'orders' });
  const message = { value: serialize({ id: 7 }), headers, topic: 'orders' };
  assert.deepEqual(
    [message.value.toString('hex'), headers.__value_schema_id?.toString('hex')],
    [value, header],
  );
  const read = await createRegistry({ store: remote })
    .createDeserializer({ readerSchema: order })
    .deserializeMessage(message);
  assert.deepEqual(
    [read.value, read.id, read.writerSchema?.type],
    [{ id: 7 }, write === 'id' ? 9 : GUID, 'record'],
  );
}
assert.deepEqual([...authorizations], ['Bearer granted']);
await assert.rejects(
  remote.getVersion('forbidden', 'latest', { deleted: true }),
  (error) => error instanceof RegistryError && error.status === 403 && error.errorCode === 40301,
);

// A framing of the application's own.
const oneByte: Framing = {
  frameFor: ({ id }) => ({ prefix: Uint8Array.of(id) }),
  unframe: (bytes) => ({ schemaId: bytes[0]!, bytes, offset: 1 }),
};
const compact = createRegistry({ store, framing: oneByte });
const short = (await compact.createSerializer(order, { subject: 'orders.v' })).serialize({ id: 7 });
assert.deepEqual(
  [short.toString('hex'), await compact.createDeserializer().deserialize(short)],
  ['010e', { id: 7 }],
);

// AWS Glue.
let definition: string | undefined;
let createdAs = '';
async function version() {
  if (!definition) throw Object.assign(new Error('not found'), { name: 'EntityNotFoundException' });
  return {
    SchemaVersionId: GUID,
    SchemaDefinition: definition,
    VersionNumber: 1,
    Status: 'AVAILABLE',
  };
}
const client: GlueClient = {
  getSchemaVersion: version,
  getSchemaByDefinition: version,
  registerSchemaVersion: version,
  createSchema({ RegistryId, SchemaName, SchemaDefinition }) {
    createdAs = `${RegistryId.RegistryName}/${SchemaName}`;
    definition = SchemaDefinition;
    return version();
  },
};
const glue = glueStore(client, { registryName: 'shop' });
const plain = (
  await createRegistry({ store: glue }).createSerializer(order, { subject: 'orders' })
).serialize({ id: 7 });
assert.deepEqual([createdAs, plain.toString('hex')], ['shop/orders', `0300${GUID_HEX}0e`]);
const compressing = createRegistry({ store: glue, framing: glueFraming({ compress: true }) });
const zipped = (await compressing.createSerializer(order, { subject: 'orders' })).serialize({
  id: 7,
});
assert.deepEqual(
  [zipped.toString('hex', 0, 18), [...inflateSync(zipped.subarray(18))]],
  [`0305${GUID_HEX}`, [14]],
);
const { deserialize } = createRegistry({ store: glue }).createDeserializer();
assert.deepEqual(await Promise.all([plain, zipped].map(deserialize)), [{ id: 7 }, { id: 7 }]);
