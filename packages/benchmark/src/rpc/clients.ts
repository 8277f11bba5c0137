import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { createClient, type Transport } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { tcpTransport } from '@avrokit/ipc-tcp';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import avsc from 'avsc';
import { WebSocket } from 'ws';
import { avrokit } from '../rivals.js';
import { small } from '../shapes.js';
import { definition, HEADERS, protocol } from './protocol.js';

export type Call = () => Promise<unknown>;

const host = '127.0.0.1';
const user = small.values[0]!;
/**
 * The size of our calls: the value, plus framing, metadata and the message name. A call also
 * carries a handshake or an id.
 */
const CALL_BYTES = avrokit(small).encode(user).length + 14;
const HANDSHAKE_BYTES = 34;
const ID_BYTES = 4;

function avrokitCall(transport: Transport): Call {
  const client = createClient(protocol, transport);
  return () => client.call('echo', { user });
}

function avscCall(transport: unknown): Call {
  const client = avsc.Service.forProtocol(definition).createClient({
    transport,
    buffering: true,
  } as never);
  const echo = promisify(
    (client as unknown as { echo: (user: object, done: () => void) => void }).echo.bind(client),
  );
  return () => echo(user);
}

export const CLIENTS: Record<string, (port: number) => Call | Promise<Call>> = {
  'Avrokit over HTTP': (port) => avrokitCall(httpTransport(`http://${host}:${port}/`)),
  'bare node:http'(port) {
    const agent = new Agent({ keepAlive: true });
    const body = Buffer.alloc(CALL_BYTES + HANDSHAKE_BYTES);
    return () =>
      new Promise((resolve, reject) => {
        request({ host, port, agent, method: 'POST', headers: HEADERS }, (response) => {
          const chunks: Buffer[] = [];
          response
            .on('data', (chunk: Buffer) => chunks.push(chunk))
            .on('end', () => resolve(Buffer.concat(chunks)));
        })
          .on('error', reject)
          .end(body);
      });
  },
  'avsc 5.7.9 over HTTP'(port) {
    const agent = new Agent({ keepAlive: true });
    const transport = (ready: (error: unknown, readable?: unknown) => void): unknown =>
      request({ host, port, agent, method: 'POST' }, (response) => ready(null, response)).on(
        'error',
        ready,
      );
    return avscCall(transport);
  },
  'Avrokit over WebSocket': (port) => avrokitCall(webSocketTransport(`ws://${host}:${port}/`)),
  'Avrokit over TCP': (port) => avrokitCall(tcpTransport({ host, port })),
  'avsc 5.7.9 over TCP': (port) => avscCall(connect({ host, port, noDelay: true })),
  async 'bare ws'(port) {
    const socket = new WebSocket(`ws://${host}:${port}/`);
    const body = Buffer.alloc(CALL_BYTES + ID_BYTES);
    const waiting: ((reply: unknown) => void)[] = [];
    await once(
      socket.on('message', (reply) => waiting.shift()!(reply)),
      'open',
    );
    return () =>
      new Promise((resolve) => {
        waiting.push(resolve);
        socket.send(body);
      });
  },
};
