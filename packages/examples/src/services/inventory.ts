import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createServer, DeclaredError } from '@avrokit/ipc-core';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { inventoryProtocol } from './protocol.js';

export interface Service {
  readonly url: string;
  stop(): Promise<void>;
}

/** Serves the protocol over both HTTP and WebSocket, on one port. */
export async function startInventory(): Promise<Service> {
  const stock = new Map([['tea', 3]]);
  const server = createServer(inventoryProtocol, {
    reserve({ sku, count }) {
      const left = (stock.get(sku) ?? 0) - count;
      if (left < 0) throw new DeclaredError('SoldOut', { message: `not enough ${sku}` });
      stock.set(sku, left);
      return { sku, left };
    },
  });
  const http = createHttpServer(createNodeHandler(server));
  attachWebSocket(server, http);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(http.address() as AddressInfo).port}/`,
    async stop() {
      await server.close();
      http.close();
    },
  };
}
