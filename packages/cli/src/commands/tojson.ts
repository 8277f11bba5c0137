import { encodeJson } from '@avrokit/json-encoding';
import type { Command } from '../command.js';
import { parseOptions, PLAIN_FLAGS, TYPE_FLAGS } from '../definitions/flags.js';
import { optionalSchema } from '../definitions/load-schema.js';
import { blamingEach } from '../io/blame.js';
import { openRecords, UTF8_FLAGS } from '../io/containers.js';
import { print } from '../io/print.js';

export const tojson: Command = {
  summary: 'Print the records of a container file as JSON, one to a line.',
  usage: 'INPUT',
  flags: {
    pretty: { help: 'Indent the JSON.' },
    head: { value: 'N', whenBare: '10', help: 'Print only the first N records, or 10.' },
    ...PLAIN_FLAGS,
    'reader-schema-file': { value: 'FILE', help: 'Read the records as this schema.' },
    'reader-schema': { value: 'JSON', help: 'The same, with the schema itself.' },
    ...TYPE_FLAGS,
    ...UTF8_FLAGS,
  },
  examples: [
    'users.avro',
    '--plain --head=3 users.avro',
    '--reader-schema-file user-v2.avsc users.avro',
  ],
  async run(args) {
    const path = args.positionals[0]!;
    let left = args.integer('head') ?? Infinity;
    const readerSchema = await optionalSchema(args, 'reader-schema');
    const reader = await openRecords(path, args, {
      readerSchema,
      logicalTypes: parseOptions(args).logicalTypes,
    });
    const options = { plain: args.has('plain'), pretty: args.has('pretty'), limits: args.limits };
    const toLine = (record: unknown): string =>
      `${encodeJson(readerSchema ?? reader.schema, record, options)}\n`;
    for await (const batch of blamingEach(path, reader.batches())) {
      await print(batch.slice(0, left).map(toLine).join(''));
      if ((left -= batch.length) <= 0) break;
    }
  },
};
