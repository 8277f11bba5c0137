import { readContainer } from '@avrokit/container';
import type { Protocol } from '@avrokit/ipc-core';
import { decodeJson } from '@avrokit/json-encoding';
import type { Schema } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { parseUrl } from '@avrokit/schema/internal/network';
import type { Message } from '@avrokit/schema/internal/protocol';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';
import { readOptions } from '../containers/open-container.js';
import { decodeJsonOptions, JSON_INPUT_FLAGS, PARSE_FLAGS } from '../definitions/flags.js';
import { loadProtocol } from '../definitions/load-protocol.js';
import { withFileName } from '../errors/file-error.js';
import { readBytes } from '../input/read-input.js';

export function dataFlags(what: string): Flags {
  return {
    data: { value: 'JSON', help: `The ${what}, as JSON.` },
    file: { value: 'FILE', help: `The ${what}, as the first record of a container file.` },
    ...JSON_INPUT_FLAGS,
    ...PARSE_FLAGS,
  };
}

export async function readTarget(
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

/**
 * Reads the value from `--data` or `--file`. With neither flag, it decodes the JSON in `empty`,
 * which fails if the schema does not allow that value.
 */
export async function readData(args: Arguments, schema: Schema, empty: string): Promise<unknown> {
  const text = args.text('data');
  const path = args.text('file');
  if (text !== undefined && path !== undefined)
    throw new UsageError('give --data or --file, not both');
  if (path === undefined) {
    return withFileName('--data', () => decodeJson(schema, text ?? empty, decodeJsonOptions(args)));
  }
  return withFileName(path, async () => {
    const bytes = await readBytes(path);
    const written = (await readContainer(bytes, readOptions(args))).schema;
    // In a file, the record with the request's parameters may have any name.
    const aliases = written.type === 'record' ? [written.fullName] : [];
    const readerSchema = schema.type === 'record' ? Object.freeze({ ...schema, aliases }) : schema;
    for await (const record of await readContainer(bytes, { ...readOptions(args), readerSchema }))
      return record;
    throw new Error('it has no records');
  });
}
