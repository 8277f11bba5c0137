/**
 * A complete custom transport, over a MessagePort. A port preserves message boundaries, so the
 * transport needs no framing.
 */
import type { MessagePort } from 'node:worker_threads';
import type { Buffers, Connection, Server, Transport } from '@avrokit/ipc-core';

interface Envelope {
  readonly id: number;
  readonly bytes: Uint8Array;
}

/**
 * Copies the message into a buffer of its exact size. Its pieces are views of larger buffers, and
 * `postMessage` would copy those buffers in full.
 */
function post(port: MessagePort, id: number, message: Buffers): void {
  port.postMessage({ id, bytes: new Uint8Array(Buffer.concat(message)) } satisfies Envelope);
}

/** `open` must return a new port, and pass the other end of that port to `servePort`. */
export function messagePortTransport(open: () => MessagePort): Transport {
  function connect(): Connection {
    const port = open();
    const waiting = new Map<
      number,
      { resolve(reply: Uint8Array): void; reject(error: Error): void }
    >();
    let nextId = 0;
    const connection = {
      isClosed: false,
      close: () => port.close(),
      send: (message, exchange) =>
        new Promise((resolve, reject) => {
          const id = nextId++;
          post(port, id, message);
          if (!exchange.expectsReply) return resolve(undefined);
          waiting.set(id, { resolve, reject });
          exchange.onCancel = () => waiting.delete(id);
        }),
    } satisfies Connection as Connection & { isClosed: boolean };
    port.on('message', ({ id, bytes }: Envelope) => {
      waiting.get(id)?.resolve(bytes);
      waiting.delete(id);
    });
    port.on('close', () => {
      connection.isClosed = true;
      for (const call of waiting.values()) call.reject(new Error('the port is closed'));
    });
    return connection;
  }
  return { stateful: true, connect };
}

export function servePort(server: Server, port: MessagePort): void {
  const connection = server.accept({ stateful: true });
  port.on('message', ({ id, bytes }: Envelope) => {
    connection.handle(bytes).then(
      (reply) => reply && post(port, id, reply),
      () => port.close(),
    );
  });
  port.on('close', () => connection.close());
}
