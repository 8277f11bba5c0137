import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { readContainer } from '@avrokit/container';
import {
  createClient,
  createServer,
  DeclaredError,
  type Message,
  type Protocol,
} from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import type { Schema } from '@avrokit/schema';
import { parseUrl, quote } from '@avrokit/schema/toolkit';
import { type Arguments, type Command, type Flags, UsageError } from '../command.js';
import { readOptions } from '../io/containers.js';
import { loadProtocol, PARSE_FLAGS, PLAIN_FLAGS } from '../io/definitions.js';
import { blaming, readBytes } from '../io/input.js';
import { print } from '../io/output.js';

function dataFlags(what: string): Flags {
  return {
    data: { value: 'JSON', help: `The ${what}, as JSON.` },
    file: { value: 'FILE', help: `The ${what}, as the first record of a container file.` },
    ...PLAIN_FLAGS,
    ...PARSE_FLAGS,
  };
}

async function readTarget(
  args: Arguments,
  schemes: string[],
): Promise<{ url: URL; protocol: Protocol; message: Message }> {
  const [address, path, name] = args.positionals as [string, string, string];
  const url = parseUrl(address, schemes);
  const protocol = await loadProtocol(path, args);
  const message = protocol.messages.get(name);
  if (message) return { url, protocol, message };
  throw new UsageError(
    `${path} has no message ${quote(name)}, only ${[...protocol.messages.keys()].join(', ')}`,
  );
}

/** The value that the flags give. With neither flag, it is `empty`, if the schema allows that. */
async function readData(args: Arguments, schema: Schema, empty: string): Promise<unknown> {
  const [text, path] = [args.text('data'), args.text('file')];
  if (text !== undefined && path !== undefined)
    throw new UsageError('give --data or --file, not both');
  if (path === undefined) {
    return blaming('--data', () =>
      decodeJson(schema, text ?? empty, { plain: args.has('plain'), limits: args.limits }),
    );
  }
  return blaming(path, async () => {
    const bytes = await readBytes(path);
    const written = (await readContainer(bytes, readOptions(args))).schema;
    // The record that holds a request's parameters in a file may have any name.
    const aliases = written.type === 'record' ? [written.fullName] : [];
    const readerSchema = schema.type === 'record' ? Object.freeze({ ...schema, aliases }) : schema;
    for await (const record of await readContainer(bytes, { ...readOptions(args), readerSchema }))
      return record;
    throw new Error('it has no records');
  });
}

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
        `${message.name}\t${encodeJson(message.request, params, { plain: args.has('plain') })}\n`,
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
