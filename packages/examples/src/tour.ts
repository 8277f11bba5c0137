/** `npm start`: writes a compressed file, reads it with a newer schema, and makes a call. */
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createFile, openFile } from '@avrokit/container/node';
import { createClient } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { type Infer, parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { startInventory } from './services/inventory.js';
import { inventoryProtocol } from './services/protocol.js';

const fields = [
  { name: 'id', type: 'long' },
  { name: 'sku', type: 'string' },
  { name: 'price', type: { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 } },
] as const;
const currency = { name: 'currency', type: 'string', default: 'EUR' } as const;

const options = { logicalTypes: standardLogicalTypes };
const order = parseSchema({ type: 'record', name: 'Order', fields }, options);
const newerOrder = parseSchema(
  { type: 'record', name: 'Order', fields: [...fields, currency] },
  options,
);

const orders: Infer<typeof order>[] = [
  { id: 1, sku: 'tea', price: '4.50' },
  { id: 9_007_199_254_740_993n, sku: 'kettle', price: '39.99' },
];

const folder = await mkdtemp(join(tmpdir(), 'avrokit-'));
const path = join(folder, 'orders.avro');
const writer = await createFile(path, order, { codec: 'deflate' });
await writer.writeAll(orders);
await writer.close();
console.log(`Wrote ${orders.length} orders to a deflate file of ${(await stat(path)).size} bytes.`);

console.log('Read back with a newer schema:');
for await (const record of await openFile(path, { readerSchema: newerOrder })) console.log(record);
await rm(folder, { recursive: true });

const inventory = await startInventory();
const client = createClient(inventoryProtocol, httpTransport(inventory.url));
console.log('Reserved over HTTP:', await client.call('reserve', { sku: 'tea', count: 2 }));
await client.close();
await inventory.stop();
