import { writeBlocks } from '@avrokit/container';
import type { Command } from '../command.js';
import { CODEC_FLAGS, codecFrom } from '../containers/codecs.js';
import { customMetadata, openBlocks } from '../containers/open-container.js';
import { withFileNameEach } from '../errors/file-error.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';

export const recodec: Command = {
  summary: 'Compress a container file with another codec (by default, null), without decoding.',
  usage: '[INPUT] [OUTPUT]',
  flags: { ...CODEC_FLAGS, ...OUTPUT_FLAGS },
  examples: ['--codec zstandard --level 9 users.avro small.avro'],
  async run(args) {
    const [input = '-', output = '-'] = args.positionals;
    const codec = await codecFrom(args, 'null');
    const reader = await openBlocks(input, args);
    await writeContainerOutput(
      { path: output, inputs: [input], copiedSchema: reader.schema },
      args,
      { codec, metadata: customMetadata(reader.metadata) },
      (options) =>
        writeBlocks(reader.schema, withFileNameEach(input, reader), {
          ...options,
          recompress: true,
        }),
    );
  },
};
