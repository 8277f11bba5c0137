/** `npm start`: writes a compressed file, reads it with a newer schema, and makes an RPC call. */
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

console.log('A tour of Avrokit. Its source is packages/examples/src/tour.ts.');

console.log('\n1. Container files: the file holds its schema and the compressed records.');
const folder = await mkdtemp(join(tmpdir(), 'avrokit-'));
const path = join(folder, 'orders.avro');
const writer = await createFile(path, order, { codec: 'deflate' });
await writer.writeAll(orders);
await writer.close();
console.log(`Wrote ${orders.length} orders to a deflate file of ${(await stat(path)).size} bytes.`);

console.log('\n2. Schema evolution: a newer schema reads the file and adds a default currency.');
console.log('The 64-bit id and the decimal prices come back exactly, with no rounding.');
for await (const record of await openFile(path, { readerSchema: newerOrder })) console.log(record);
await rm(folder, { recursive: true });

console.log('\n3. RPC: a typed client calls a local server that has 3 packets of tea in stock.');
const inventory = await startInventory();
const client = createClient(inventoryProtocol, httpTransport(inventory.url));
console.log('Reserved 2 over HTTP:', await client.call('reserve', { sku: 'tea', count: 2 }));
await client.close();
await inventory.stop();

const avrokit = 'node packages/cli/bin/avrokit.js';
const samples = 'packages/examples/samples';
console.log(`
To use Avrokit in your own project, read docs/getting-started.md.
Here are three things to try first, from the root of this clone.

Turn JSON records into an Avro file, and look inside it:
  ${avrokit} fromjson --schema-file ${samples}/user.avsc ${samples}/users.json | ${avrokit} show -

Generate TypeScript types from a schema:
  ${avrokit} types ${samples}/user.avsc

Check that a new version of a schema can read the old version's data:
  ${avrokit} compat ${samples}/user.avsc ${samples}/user-v2.avsc`);
