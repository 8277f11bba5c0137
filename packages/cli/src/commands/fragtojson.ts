import { ByteReader, createValueReader } from '@avrokit/binary';
import { encodeJson } from '@avrokit/json-encoding';
import { takesNoBytes } from '@avrokit/schema/internal';
import type { Command } from '../command.js';
import { PLAIN_FLAGS, SCHEMA_FLAGS } from '../definitions/flags.js';
import { inlineSchemaIn, requiredSchema } from '../definitions/load-schema.js';
import { blaming } from '../io/blame.js';
import { readBytes } from '../io/input.js';
import { print } from '../io/print.js';

export const fragtojson: Command = {
  summary: 'Print binary-encoded values that have no container as JSON.',
  usage: '[SCHEMA] INPUT',
  flags: {
    'no-pretty': { help: 'Print each value on one line.' },
    ...SCHEMA_FLAGS,
    ...PLAIN_FLAGS,
  },
  examples: ['--schema-file user.avsc --no-pretty users.bin'],
  async run(args) {
    const path = args.positionals.at(-1)!;
    const schema = await requiredSchema(args, inlineSchemaIn(args));
    const options = {
      plain: args.has('plain'),
      pretty: !args.has('no-pretty'),
      limits: args.limits,
    };
    const reader = new ByteReader(await readBytes(path), { limits: args.limits });
    const read = createValueReader(schema);
    await blaming(path, async () => {
      if (takesNoBytes(schema) && reader.remaining > 0)
        throw new Error('it has bytes, but values of this schema have none');
      while (reader.remaining > 0) await print(`${encodeJson(schema, read(reader), options)}\n`);
    });
  },
};
