import { createClient, DeclaredError } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { encodeJson } from '@avrokit/json-encoding';
import type { Command } from '../command.js';
import { print } from '../io/print.js';
import { dataFlags, readData, readTarget } from '../io/rpc-arguments.js';

export const rpcsend: Command = {
  summary: 'Make one call over HTTP or WebSocket, and print its response as JSON.',
  usage: 'URL PROTOCOL MESSAGE',
  flags: {
    ...dataFlags('parameters'),
    'timeout-ms': { value: 'N', help: 'How long to wait. Default: 60000.' },
  },
  examples: [`http://127.0.0.1:8080/ greeter.avdl hello --data '{"name":"Ada"}'`],
  async run(args) {
    const { url, protocol, message } = await readTarget(args, ['http:', 'https:', 'ws:', 'wss:']);
    const params = await readData(args, message.request, '{}');
    const transport = url.protocol.startsWith('ws') ? webSocketTransport(url) : httpTransport(url);
    const client = createClient(protocol, transport, {
      limits: args.limits,
      timeoutMs: args.integer('timeout-ms', 1),
    });
    const options = { plain: args.has('plain'), limits: args.limits };
    try {
      const response = await client.call(message.name, params);
      await print(`${encodeJson(message.response, response, { ...options, pretty: true })}\n`);
    } catch (error) {
      if (!(error instanceof DeclaredError)) throw error;
      const json = encodeJson(
        message.errors,
        { [error.typeName]: error.value as unknown },
        options,
      );
      throw new Error(`the server threw ${args.has('plain') ? `${error.typeName} ` : ''}${json}`, {
        cause: error,
      });
    } finally {
      await client.close();
    }
  },
};
