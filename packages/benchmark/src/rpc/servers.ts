/** Runs one kind of echo server on loopback, and tells its parent the port. */
import { createServer as createHttpServer, type Server as HttpServer } from 'node:http';
import {
  type AddressInfo,
  createServer as createNetServer,
  type Server as NetServer,
} from 'node:net';
import { createServer } from '@avrokit/ipc-core';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachTcp } from '@avrokit/ipc-tcp';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import avsc from 'avsc';
import { WebSocketServer } from 'ws';
import { definition, HEADERS, protocol } from './protocol.js';

const ours = createServer(protocol, { echo: ({ user }) => user });

const theirs = avsc.Service.forProtocol(definition).createServer();
theirs.onMessage(
  'echo',
  ({ user }: { user: unknown }, reply: (error: null, value: unknown) => void) => reply(null, user),
);

const TCP_SERVERS: Record<string, (listener: NetServer) => unknown> = {
  'Avrokit over TCP': (listener) => attachTcp(ours, listener),
  'avsc 5.7.9 over TCP': (listener) =>
    listener.on('connection', (socket) => theirs.createChannel(socket)),
};

const HTTP_SERVERS: Record<string, (http: HttpServer) => unknown> = {
  'Avrokit over HTTP': (http) => http.on('request', createNodeHandler(ours)),
  'Avrokit over WebSocket': (http) => attachWebSocket(ours, http),
  'bare node:http': (http) =>
    http.on('request', (request, response) => {
      const chunks: Buffer[] = [];
      request
        .on('data', (chunk: Buffer) => chunks.push(chunk))
        .on('end', () =>
          response.setHeader('content-type', HEADERS['content-type']).end(Buffer.concat(chunks)),
        );
    }),
  'bare ws': (server) =>
    new WebSocketServer({ server }).on('connection', (socket) =>
      socket.on('message', (data) => socket.send(data)),
    ),
  'avsc 5.7.9 over HTTP'(http) {
    http.on('request', (request, response) => {
      theirs.createChannel(((ready: (error: null, writable: unknown) => void) => {
        ready(null, response);
        return request;
      }) as never);
    });
  },
};

const name = process.argv[2]!;
const listener = name in TCP_SERVERS ? createNetServer({ noDelay: true }) : createHttpServer();
(TCP_SERVERS[name] ?? HTTP_SERVERS[name]!)(listener as HttpServer);
listener.listen(0, '127.0.0.1', () => process.send!((listener.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
