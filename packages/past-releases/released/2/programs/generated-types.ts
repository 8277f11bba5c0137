import assert from 'node:assert/strict';
import { decode, encode } from '@avrokit/binary';
import {
  createClient,
  createServer,
  declaredError,
  isDeclaredError,
  memoryTransport,
} from '@avrokit/ipc-core';
import * as auto from './generated/auto.js';
import * as bare from './generated/bare.js';
import { CurrencySymbols, type Money } from './generated/contracts/shop.common.js';
import {
  type OrderEvent,
  OrderEventSchema,
  type OrdersClient,
  type OrdersHandlers,
  OrdersProtocol,
} from './generated/contracts/shop.orders.js';
import * as tagged from './generated/tagged.js';
import * as wrapped from './generated/wrapped.js';

// Every mode of unions and of longs reads and writes the same bytes.
const BYTES = Buffer.from('0202ab02020e000a00', 'hex');
const common = { raw: Uint8Array.of(0xab), kind: 'WATER', tags: {}, parent: null } as const;

const plain: auto.Sample = decode(auto.SampleSchema, BYTES);
assert.deepEqual(plain, { ...common, id: 1, reading: { int: 7 }, taken: new Date(5) });
const minimal: auto.SampleInput = {
  id: 1n,
  raw: common.raw,
  kind: 'WATER',
  reading: { int: 7 },
  taken: new Date(5),
};
assert.deepEqual(Buffer.from(encode(auto.SampleSchema, minimal)), BYTES);
assert.deepEqual(auto.KindSymbols, ['SOIL', 'WATER']);

const withTags: tagged.Sample = decode(tagged.SampleSchema, BYTES);
assert.equal(withTags.id satisfies bigint, 1n);
assert.equal(withTags.reading?.type === 'int' && withTags.reading.value + 1, 8);
assert.equal(withTags.raw.toString('hex'), 'ab');
assert.deepEqual(Buffer.from(encode(tagged.SampleSchema, withTags)), BYTES);

const withWrappers: wrapped.Sample = decode(wrapped.SampleSchema, BYTES);
assert.deepEqual(withWrappers, { ...common, id: 1, reading: { int: 7 }, taken: 5 });
assert.deepEqual(Buffer.from(encode(wrapped.SampleSchema, withWrappers)), BYTES);
const withExtra = { ...withWrappers, extra: true };
assert.throws(() => encode(wrapped.SampleSchema, withExtra), { code: 'INVALID_VALUE' });

const unwrapped: bare.Sample = decode(bare.SampleSchema, BYTES);
assert.deepEqual([unwrapped.id satisfies number, unwrapped.reading], [1, 7]);
assert.deepEqual(Buffer.from(encode(bare.SampleSchema, unwrapped)), BYTES);

// A protocol in a single module.
const greeter: auto.GreeterClient = createClient(
  auto.GreeterProtocol,
  memoryTransport(createServer(auto.GreeterProtocol, { hello: ({ name }) => ({ text: name }) })),
);
assert.deepEqual(await greeter.call('hello', { name: 'Ada' }), { text: 'Ada', sent: null });
await greeter.close();

// A module for each namespace, with types that refer to another module.
const total: Money = { amount: '19.99', currency: CurrencySymbols[1] };
const event: OrderEvent = { payload: { type: 'shop.orders.OrderPlaced', value: { id: 1, total } } };
assert.deepEqual([...encode(OrderEventSchema, event)], [0, 2, 4, 0x07, 0xcf, 2]);
assert.deepEqual(decode(OrderEventSchema, encode(OrderEventSchema, event)), event);

const handlers: OrdersHandlers = {
  totalOf({ id }) {
    if (id !== 1) throw declaredError(OrdersProtocol, 'shop.orders.NotFound', { id });
    return total;
  },
};
const orders: OrdersClient = createClient(
  OrdersProtocol,
  memoryTransport(createServer(OrdersProtocol, handlers)),
);
assert.deepEqual(await orders.call('totalOf', { id: 1 }), total);
await assert.rejects(
  orders.call('totalOf', { id: 2 }),
  (error) => isDeclaredError(OrdersProtocol, error, 'shop.orders.NotFound') && error.value.id === 2,
);
await orders.close();
