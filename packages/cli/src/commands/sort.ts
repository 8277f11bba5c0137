import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeContainer } from '@avrokit/container';
import { createBinaryComparator } from '@avrokit/ordering';
import { sortValues } from '@avrokit/ordering/node';
import type { Command } from '../command.js';
import { openInputs, writeOptionsLike } from '../containers/chain-inputs.js';
import { CODEC_FLAGS } from '../containers/codecs.js';
import { openRecords, UTF8_FLAGS } from '../containers/open-container.js';
import { withFileName, withFileNameEach } from '../errors/file-error.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';
import { temporaryPaths } from '../watch-process.js';

export const sort: Command = {
  summary: "Sort the records of container files into their schema's order, in bounded memory.",
  usage: 'INPUT... OUTPUT',
  flags: {
    'memory-mb': { value: 'N', help: 'How much to sort in memory at a time. Default: 32.' },
    'temp-dir': {
      value: 'FOLDER',
      help: 'Where to keep sorted runs, which need room for all records.',
    },
    ...CODEC_FLAGS,
    ...UTF8_FLAGS,
    ...OUTPUT_FLAGS,
  },
  examples: ['users.avro sorted.avro'],
  async run(args) {
    const maxMemoryBytes = (args.integer('memory-mb', 1) ?? 32) * 1024 * 1024;
    const { first, items, output } = await openInputs(args, openRecords);
    await withFileName(output.inputs[0]!, () => createBinaryComparator(first.schema));
    const parent = args.text('temp-dir') ?? tmpdir();
    const tempDirectory = await withFileName(parent, () => mkdtempSync(join(parent, 'avrokit-')));
    temporaryPaths.add(tempDirectory);
    const sorted = sortValues(first.schema, items, {
      maxMemoryBytes,
      tempDirectory,
      limits: args.limits,
    });
    await writeContainerOutput(output, args, await writeOptionsLike(first, args), (options) =>
      writeContainer(first.schema, withFileNameEach(parent, sorted), options),
    );
  },
};
