import { ByteReader, createValueReader, createValueSkipper } from '@avrokit/binary';
import { guessFraming } from '@avrokit/binary/internal';
import { encodeJson } from '@avrokit/json-encoding';
import { createRegistry } from '@avrokit/registry';
import type { Schema } from '@avrokit/schema';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import { valueOptionsOf } from '@avrokit/schema/internal/parse';
import type { Arguments } from '../arguments.js';
import { type Command, UsageError } from '../command.js';
import { parseOptions, PLAIN_FLAGS, SCHEMA_FLAGS } from '../definitions/flags.js';
import { inlineSchemaIn, optionalSchema } from '../definitions/load-schema.js';
import { withFileName } from '../errors/file-error.js';
import { describeFraming } from '../input/describe-framing.js';
import { readBytes } from '../input/read-input.js';
import { connect, REGISTRY_FLAGS } from '../registry/connect.js';
import { print, printWarning } from '../terminal/print.js';

export const fragtojson: Command = {
  summary: 'Print binary-encoded values that have no container, or a Kafka message, as JSON.',
  usage: '[SCHEMA] INPUT',
  flags: {
    'no-pretty': { help: 'Print each value on one line.' },
    registry: {
      value: 'URL',
      help: "Read one of Confluent's messages, with its schema from this registry.",
    },
    subject: {
      value: 'NAME',
      help: 'The subject of that message, if it is not in the default context.',
    },
    ...REGISTRY_FLAGS,
    ...SCHEMA_FLAGS,
    ...PLAIN_FLAGS,
  },
  examples: ['--schema-file user.avsc --no-pretty users.bin'],
  async run(args) {
    const path = args.positionals.at(-1)!;
    const schema = await optionalSchema(args, 'schema', inlineSchemaIn(args));
    const options = {
      plain: args.has('plain'),
      pretty: !args.has('no-pretty'),
      limits: args.limits,
    };
    const bytes = await readBytes(path);
    const url = args.text('registry');
    await withFileName(path, async () => {
      if (url !== undefined) {
        const registry = createRegistry({
          ...valueOptionsOf(parseOptions(args)),
          store: connect(url, args),
          limits: args.limits,
        });
        const { deserializeMessage } = registry.createDeserializer({
          readerSchema: schema,
          subject: args.text('subject'),
        });
        const { value, writerSchema } = await deserializeMessage({ value: bytes });
        return print(`${encodeJson(schema ?? writerSchema!, value, options)}\n`);
      }
      checkForHeader(bytes, schema, args);
      if (!schema) throw new UsageError('a schema is needed: give --schema-file or --schema');
      const reader = new ByteReader(bytes, { limits: args.limits });
      const read = createValueReader(schema);
      if (takesNoBytes(schema) && reader.remaining > 0)
        throw new Error('it has bytes, but values of this schema have none');
      while (reader.remaining > 0) await print(`${encodeJson(schema, read(reader), options)}\n`);
    });
  },
};

/**
 * Detects input that has a header, such as a Kafka message. A header can also be valid as bare
 * values. If the bytes can be read both ways, this only prints a warning.
 */
function checkForHeader(bytes: Uint8Array, schema: Schema | undefined, args: Arguments): void {
  const framing = guessFraming(bytes);
  if (!framing) return;
  const description = describeFraming(framing, bytes);
  if (!schema || countValues(bytes, schema, args) === undefined)
    throw new Error(
      `it is not ${schema ? 'bare values of this schema' : 'readable without a schema'}, and looks like ${description}`,
    );
  if (
    framing.name !== 'container' &&
    countValues(bytes.subarray(framing.length), schema, args) === 1
  )
    printWarning(`this is read as bare values, but may be ${description}`);
}

/** Returns the number of values in the bytes, or undefined if they are invalid for the schema. */
function countValues(bytes: Uint8Array, schema: Schema, { limits }: Arguments): number | undefined {
  const reader = new ByteReader(bytes, { limits });
  const skip = createValueSkipper(schema);
  let count = 0;
  try {
    for (; reader.remaining > 0 && !takesNoBytes(schema); count++) skip(reader);
  } catch {
    return undefined;
  }
  return count;
}
