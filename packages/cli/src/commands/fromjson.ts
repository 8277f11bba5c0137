import { writeContainer } from '@avrokit/container';
import type { Command } from '../command.js';
import { CODEC_FLAGS, codecFrom } from '../io/containers.js';
import { PLAIN_FLAGS, requiredSchema, SCHEMA_FLAGS } from '../io/definitions.js';
import { readJsonValues } from '../io/json-values.js';
import { writeOutput } from '../io/write-output.js';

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
