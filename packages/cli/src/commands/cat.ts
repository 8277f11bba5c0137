import { writeContainer } from '@avrokit/container';
import { type Command, UsageError } from '../command.js';
import { openInputs, writeOptionsLike } from '../containers/chain-inputs.js';
import { CODEC_FLAGS } from '../containers/codecs.js';
import { openRecords, UTF8_FLAGS } from '../containers/open-container.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';

export const cat: Command = {
  summary: 'Copy some or all of the records of container files into a new one.',
  usage: 'INPUT... OUTPUT',
  advice: 'to look at a file, use avrokit show or avrokit tojson',
  flags: {
    offset: { value: 'N', help: 'Skip the first N records.' },
    limit: { value: 'N', help: 'Copy at most N records.' },
    samplerate: {
      value: 'RATE',
      help: 'Copy this share of the records, from 0 to 1, evenly spaced.',
    },
    ...CODEC_FLAGS,
    ...UTF8_FLAGS,
    ...OUTPUT_FLAGS,
  },
  examples: ['--offset 1 --limit 100 users.avro sample.avro'],
  async run(args) {
    const offset = args.integer('offset') ?? 0;
    const limit = args.integer('limit') ?? Infinity;
    const rate = Number(args.text('samplerate') ?? 1);
    if (!(rate >= 0 && rate <= 1))
      throw new UsageError('--samplerate must be a number from 0 to 1');
    const { first, items, output } = await openInputs(args, openRecords);
    async function* sample(): AsyncGenerator<unknown> {
      let seen = 0;
      let copied = 0;
      // As in avro-tools, the credit starts full, so that a sample begins with the first record.
      let credit = rate > 0 ? 1 : 0;
      for await (const record of items) {
        if (copied >= limit) return;
        if (++seen <= offset) continue;
        credit += rate;
        if (credit < 1) continue;
        credit--;
        yield record;
        if (++copied >= limit) return;
      }
    }
    await writeContainerOutput(output, args, await writeOptionsLike(first, args), (options) =>
      writeContainer(first.schema, sample(), options),
    );
  },
};
