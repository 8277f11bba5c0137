import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createClient, DeclaredError } from '@avrokit/ipc-core';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import type { Service } from './inventory.js';
import { inventoryProtocol } from './protocol.js';

/** A web service that sells the item in a request's path, if the inventory service has it. */
export async function startCheckout(inventoryUrl: string): Promise<Service> {
  const inventory = createClient(inventoryProtocol, webSocketTransport(inventoryUrl), {
    timeoutMs: 2000,
  });

  async function sell(sku: string): Promise<[status: number, text: string]> {
    try {
      const { left } = await inventory.call('reserve', { sku });
      return [200, `sold, ${left} left`];
    } catch (error) {
      return error instanceof DeclaredError ? [409, error.message] : [502, 'the inventory is down'];
    }
  }

  const http = createServer((request, response) => {
    void sell(request.url!.slice(1)).then(([status, text]) =>
      response.writeHead(status, { 'content-type': 'text/plain' }).end(text),
    );
  });
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(http.address() as AddressInfo).port}/`,
    async stop() {
      http.close();
      await inventory.close();
    },
  };
}
