import assert from 'node:assert/strict';
import { createRegistry, memoryStore, type SchemaStore } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';

const order = parseSchema({
  type: 'record',
  name: 'shop.Order',
  fields: [{ name: 'id', type: 'int' }],
});
const backing = memoryStore({ compatibility: 'full' });
const ownStore: SchemaStore = {
  getById: (id) => backing.getById(id),
  getVersion: (subject, version) => backing.getVersion(subject, version),
  lookUp: (subject, stored) => backing.lookUp(subject, stored),
  register: (subject, stored) => backing.register(subject, stored),
};

for (const registry of [createRegistry(), createRegistry({ store: ownStore, long: 'bigint' })]) {
  const serializer = await registry.createSerializer(order, { topic: 'orders' });
  const id: number = serializer.id;
  const message = serializer.serialize({ id: 7 });
  assert.deepEqual([id, message.toString('hex')], [1, '00000000010e']);
  const { deserialize, deserializeSync, isReady } = registry.createDeserializer({
    readerSchema: order,
  });
  assert.deepEqual(await Promise.all([message, null].map(deserialize)), [{ id: 7 }, null]);
  assert.deepEqual([isReady(message), deserializeSync(message)?.id], [true, 7]);
  assert.deepEqual(await registry.lookUp('orders-value', order), { id: 1, version: 1 });
  assert.equal((await registry.getVersion('orders-value')).schema.type, 'record');
}
