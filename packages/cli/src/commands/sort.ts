import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeContainer } from '@avrokit/container';
import { createBinaryComparator } from '@avrokit/ordering';
import { sortValues } from '@avrokit/ordering/node';
import type { Command } from '../command.js';
import { blaming, blamingEach } from '../io/blame.js';
import { openInputs, optionsLike } from '../io/chain-inputs.js';
import { CODEC_FLAGS } from '../io/codecs.js';
import { openRecords, UTF8_FLAGS } from '../io/containers.js';
import { temporaryPaths } from '../io/process.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';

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
    await blaming(output.inputs[0]!, () => createBinaryComparator(first.schema));
    const parent = args.text('temp-dir') ?? tmpdir();
    const tempDirectory = await blaming(parent, () => mkdtempSync(join(parent, 'avrokit-')));
    temporaryPaths.add(tempDirectory);
    const sorted = sortValues(first.schema, items, {
      maxMemoryBytes,
      tempDirectory,
      limits: args.limits,
    });
    await writeContainerOutput(output, args, await optionsLike(first, args), (options) =>
      writeContainer(first.schema, blamingEach(parent, sorted), options),
    );
  },
};
