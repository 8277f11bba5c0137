import { existsSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { writeBlocks } from '@avrokit/container';
import { type Command, UsageError } from '../command.js';
import { openInputs, optionsLike } from '../io/chain-inputs.js';
import { customMetadata, openBlocks } from '../io/containers.js';
import { writeOutput } from '../io/write-output.js';

export const concat: Command = {
  summary: 'Join container files that have the same schema and metadata, without decoding.',
  usage: 'INPUT... OUTPUT',
  flags: {},
  examples: ['users.avro users.avro twice.avro'],
  async run(args) {
    const [input, second, third] = args.positionals as [string, string, string?];
    if (
      third === undefined &&
      existsSync(second) &&
      statSync(input, { throwIfNoEntry: false })?.isFile()
    ) {
      throw new UsageError(`${second} would be overwritten; name an output after the inputs`);
    }
    const { paths, first, items, output } = await openInputs(args, openBlocks, (a, b) =>
      isDeepStrictEqual(customMetadata(a.metadata), customMetadata(b.metadata))
        ? undefined
        : 'metadata',
    );
    await writeOutput(output, writeBlocks(first.schema, items, optionsLike(first, args)), paths);
  },
};
