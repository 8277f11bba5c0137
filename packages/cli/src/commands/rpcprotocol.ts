import { fetchProtocolText } from '@avrokit/ipc-core/internal';
import { parseUrl } from '@avrokit/schema/internal/network';
import type { Command } from '../command.js';
import { prettySchema } from '../definitions/pretty-schema.js';
import { CLIENT_SCHEMES, FRAMING_FLAGS, TIMEOUT_FLAGS, transportFor } from '../rpc/transport.js';
import { print } from '../terminal/print.js';

export const rpcprotocol: Command = {
  summary: 'Ask a running service for its protocol, and print it.',
  usage: 'URL',
  flags: { ...FRAMING_FLAGS, ...TIMEOUT_FLAGS },
  examples: ['avro://127.0.0.1:8080'],
  async run(args) {
    const url = parseUrl(args.positionals[0]!, CLIENT_SCHEMES);
    const text = await fetchProtocolText(transportFor(url, args), {
      maxMessageBytes: args.limits.maxMessageBytes,
      signal: AbortSignal.timeout(args.integer('timeout-ms', 1) ?? 60_000),
    });
    await print(`${prettySchema(text, args)}\n`);
  },
};
