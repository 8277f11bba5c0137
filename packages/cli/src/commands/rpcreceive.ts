import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createServer } from '@avrokit/ipc-core';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { encodeJson } from '@avrokit/json-encoding';
import type { Command } from '../command.js';
import { escapeControls } from '../io/escape.js';
import { print } from '../io/print.js';
import { dataFlags, readData, readTarget } from '../io/rpc-arguments.js';

export const rpcreceive: Command = {
  summary: 'Listen for one call, print its parameters as JSON, and answer it.',
  usage: 'URL PROTOCOL MESSAGE',
  flags: dataFlags('response'),
  examples: [`http://127.0.0.1:8080/ greeter.avdl hello --data '{"text":"Hello"}'`],
  async run(args) {
    const { url, protocol, message } = await readTarget(args, ['http:', 'ws:']);
    const response = await readData(args, message.response, 'null');
    async function handle(params: unknown): Promise<unknown> {
      void server.close();
      await print(
        `${escapeControls(message.name)}\t${encodeJson(message.request, params, { plain: args.has('plain') })}\n`,
      );
      return response;
    }
    const server = createServer(protocol, { [message.name]: handle }, { limits: args.limits });
    const httpServer = createHttpServer(createNodeHandler(server));
    // With no connection kept alive, the process ends once the reply is out.
    httpServer.prependListener('request', (_, reply) => reply.setHeader('connection', 'close'));
    attachWebSocket(server, httpServer);
    await once(
      httpServer.listen(Number(url.port || 80), url.hostname.replace(/^\[|\]$/g, '')),
      'listening',
    );
    await print(`Port: ${(httpServer.address() as AddressInfo).port}\n`);
    await server.closed;
    httpServer.close();
  },
};
