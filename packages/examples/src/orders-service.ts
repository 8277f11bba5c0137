/**
 * A service that uses the generated types of a contracts package. It processes order events, and
 * answers RPC calls about the orders.
 */
import { decode, encode } from '@avrokit/binary';
import type { Money } from '@avrokit/example-contracts/shop.common';
import { OrderEventSchema, OrdersProtocol } from '@avrokit/example-contracts/shop.orders';
import {
  createClient,
  createServer,
  declaredError,
  isDeclaredError,
  memoryTransport,
} from '@avrokit/ipc-core';

const openOrders = new Map<number, Money>();

function onMessage(message: Uint8Array): unknown {
  const { payload } = decode(OrderEventSchema, message);
  switch (payload.type) {
    case 'shop.orders.OrderPlaced':
      return openOrders.set(payload.value.id, payload.value.total);
    case 'shop.orders.OrderCancelled':
      return openOrders.delete(payload.value.id);
    default:
      // If the schema gains a new type of event, this line fails to compile.
      return payload satisfies never;
  }
}

const server = createServer(OrdersProtocol, {
  totalOf({ id }) {
    const total = openOrders.get(id);
    if (!total) throw declaredError(OrdersProtocol, 'shop.orders.NotFound', { id });
    return total;
  },
});

const total = { amount: '19.99', currency: 'EUR' } as const;
for (const payload of [
  { type: 'shop.orders.OrderPlaced', value: { id: 1, total } },
  { type: 'shop.orders.OrderPlaced', value: { id: 2, total } },
  { type: 'shop.orders.OrderCancelled', value: { id: 2 } },
] as const) {
  onMessage(encode(OrderEventSchema, { payload }));
}

const client = createClient(OrdersProtocol, memoryTransport(server));
for (const id of [1, 2]) {
  try {
    const { amount, currency } = await client.call('totalOf', { id });
    console.log(`order ${id} costs ${amount} ${currency}`);
  } catch (error) {
    if (!isDeclaredError(OrdersProtocol, error, 'shop.orders.NotFound')) throw error;
    console.log(`order ${error.value.id} is not open`);
  }
}
await client.close();
