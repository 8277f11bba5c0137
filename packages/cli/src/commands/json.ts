import { writeContainer } from '@avrokit/container';
import { encodeJson } from '@avrokit/json-encoding';
import type { Command } from '../command.js';
import { CODEC_FLAGS, codecFrom, openRecords, UTF8_FLAGS } from '../io/containers.js';
import {
  optionalSchema,
  parseOptions,
  PLAIN_FLAGS,
  requiredSchema,
  SCHEMA_FLAGS,
  TYPE_FLAGS,
} from '../io/definitions.js';
import { blamingEach } from '../io/input.js';
import { readJsonValues } from '../io/json-values.js';
import { print, writeOutput } from '../io/output.js';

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

export const fromjson: Command = {
  summary: 'Write JSON records as a container file, to standard output unless a file is named.',
  usage: 'INPUT [OUTPUT]',
  flags: { ...SCHEMA_FLAGS, ...CODEC_FLAGS, ...PLAIN_FLAGS },
  examples: [
    '--schema-file user.avsc users.json > users.avro',
    '--schema-file user.avsc --codec deflate users.json users.avro',
  ],
  async run(args) {
    const [input, output = '-'] = args.positionals as [string, string?];
    const options = { codec: codecFrom(args, 'null'), limits: args.limits };
    const schema = await requiredSchema(args);
    const file = writeContainer(schema, readJsonValues(input, schema, args), options);
    await writeOutput(output, holdHeader(file), [input, ...args.all('schema-file')]);
  },
};

/** A header alone is a valid, empty file, which input that fails at once should not leave in a pipe. */
async function* holdHeader(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let count = 0;
  for await (const piece of pieces) {
    held.push(piece);
    if (++count > 1) yield* held.splice(0);
  }
  yield* held;
}
