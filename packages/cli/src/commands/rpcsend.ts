import { createClient, DeclaredError } from '@avrokit/ipc-core';
import { encodeJson } from '@avrokit/json-encoding';
import type { Command } from '../command.js';
import { dataFlags, readData, readTarget } from '../rpc/arguments.js';
import { CLIENT_SCHEMES, FRAMING_FLAGS, TIMEOUT_FLAGS, transportFor } from '../rpc/transport.js';
import { print } from '../terminal/print.js';

export const rpcsend: Command = {
  summary: 'Make one call over HTTP, WebSocket or TCP, and print its response as JSON.',
  usage: 'URL PROTOCOL MESSAGE',
  flags: {
    ...dataFlags('parameters'),
    ...FRAMING_FLAGS,
    ...TIMEOUT_FLAGS,
  },
  examples: [`http://127.0.0.1:8080/ greeter.avdl hello --data '{"name":"Ada"}'`],
  async run(args) {
    const { url, protocol, message } = await readTarget(args, CLIENT_SCHEMES);
    const params = await readData(args, message.request, '{}');
    const client = createClient(protocol, transportFor(url, args), {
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
