import { writeContainer } from '@avrokit/container';
import type { Command } from '../command.js';
import { CODEC_FLAGS, codecFrom } from '../containers/codecs.js';
import { JSON_INPUT_FLAGS, SCHEMA_FLAGS } from '../definitions/flags.js';
import { requiredSchema } from '../definitions/load-schema.js';
import { readJsonValues } from '../input/json-values.js';
import { holdHeader } from '../output/hold-header.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';

export const fromjson: Command = {
  summary: 'Write JSON records as a container file, to standard output unless a file is named.',
  usage: 'INPUT [OUTPUT]',
  flags: { ...SCHEMA_FLAGS, ...CODEC_FLAGS, ...JSON_INPUT_FLAGS, ...OUTPUT_FLAGS },
  examples: [
    '--schema-file user.avsc users.json > users.avro',
    '--schema-file user.avsc --codec deflate users.json users.avro',
  ],
  async run(args) {
    const [input, output = '-'] = args.positionals as [string, string?];
    const codec = await codecFrom(args, 'null');
    const schema = await requiredSchema(args);
    const values = readJsonValues(input, schema, args);
    await writeContainerOutput(
      { path: output, inputs: [input, ...args.all('schema-file')] },
      args,
      { codec },
      (options) => holdHeader(writeContainer(schema, values, options)),
    );
  },
};
