import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import {
  type AddressInfo,
  createServer as createNetServer,
  type Server as NetServer,
} from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { createServer, type Server } from '@avrokit/ipc-core';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachTcp } from '@avrokit/ipc-tcp';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { encodeJson } from '@avrokit/json-encoding';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { dataFlags, readData, readTarget } from '../rpc/arguments.js';
import { credentialsIn, FRAMING_FLAGS, framingOf, hostOf } from '../rpc/transport.js';
import { escapeControls } from '../terminal/escape.js';
import { print } from '../terminal/print.js';

export const rpcreceive: Command = {
  summary: 'Listen for one call, print its parameters as JSON, and answer it.',
  usage: 'URL PROTOCOL MESSAGE',
  flags: { ...dataFlags('response'), ...FRAMING_FLAGS },
  examples: [`http://127.0.0.1:8080/ greeter.avdl hello --data '{"text":"Hello"}'`],
  async run(args) {
    const { url, protocol, message } = await readTarget(args, ['http:', 'ws:', 'avro:']);
    const response = await readData(args, message.response, 'null');
    async function handle(params: unknown): Promise<unknown> {
      void server.close();
      await print(
        `${escapeControls(message.name)}\t${encodeJson(message.request, params, { plain: args.has('plain') })}\n`,
      );
      return response;
    }
    const server = createServer(protocol, { [message.name]: handle }, { limits: args.limits });
    const listener = listenerFor(server, url, args);
    await once(listener.listen(Number(url.port || 80), hostOf(url)), 'listening');
    await print(`Port: ${(listener.address() as AddressInfo).port}\n`);
    await server.closed;
    listener.close();
  },
};

function listenerFor(server: Server, url: URL, args: Arguments): NetServer {
  const framing = framingOf(url, args);
  if (url.protocol === 'avro:') {
    const netServer = createNetServer();
    const expected = credentialsIn(url);
    attachTcp(server, netServer, {
      framing,
      authenticate: expected && ((given) => isDeepStrictEqual(given, expected)),
    });
    return netServer;
  }
  const httpServer = createHttpServer(createNodeHandler(server));
  // Keep-alive is turned off, so that the process can exit as soon as the reply is sent.
  httpServer.prependListener('request', (_, reply) => reply.setHeader('connection', 'close'));
  attachWebSocket(server, httpServer);
  return httpServer;
}
