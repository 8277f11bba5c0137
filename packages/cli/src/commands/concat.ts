import { existsSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { writeBlocks } from '@avrokit/container';
import { type Command, UsageError } from '../command.js';
import { openInputs, writeOptionsLike } from '../containers/chain-inputs.js';
import { customMetadata, openBlocks } from '../containers/open-container.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';

export const concat: Command = {
  summary: 'Join container files that have the same schema and metadata, without decoding.',
  usage: 'INPUT... OUTPUT',
  flags: { ...OUTPUT_FLAGS },
  examples: ['users.avro users.avro twice.avro'],
  async run(args) {
    const [input, second, third] = args.positionals as [string, string, string?];
    if (
      third === undefined &&
      !args.has('force') &&
      existsSync(second) &&
      statSync(input, { throwIfNoEntry: false })?.isFile()
    ) {
      throw new UsageError(`${second} would be overwritten; name an output after the inputs`);
    }
    const { first, items, output } = await openInputs(args, openBlocks, (a, b) =>
      isDeepStrictEqual(customMetadata(a.metadata), customMetadata(b.metadata))
        ? undefined
        : 'metadata',
    );
    await writeContainerOutput(output, args, await writeOptionsLike(first, args), (options) =>
      writeBlocks(first.schema, items, options),
    );
  },
};
