import { type Block, type Damage, writeBlocks } from '@avrokit/container';
import { type Command, UsageError } from '../command.js';
import { codecFrom } from '../containers/codecs.js';
import { customMetadata, openBlocks } from '../containers/open-container.js';
import { describeError } from '../errors/describe-error.js';
import { withFileNameEach } from '../errors/file-error.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';
import { printLine, printProblem } from '../terminal/print.js';

export const repair: Command = {
  summary: 'Copy the intact blocks of a damaged container file, and report the rest.',
  usage: 'INPUT [OUTPUT]',
  flags: {
    o: {
      value: 'WHICH',
      help: 'all (the default); prior or after the first damage; or report, which writes nothing.',
    },
    'drop-over-limit': { help: 'Take a block that passes a limit as damaged, instead of failing.' },
    ...OUTPUT_FLAGS,
  },
  examples: ['users.avro repaired.avro', '-o report users.avro'],
  async run(args) {
    const [input, output] = args.positionals as [string, string?];
    const which = args.choice('o', ['all', 'prior', 'after', 'report']) ?? 'all';
    if (which !== 'report' && output === undefined) throw new UsageError('expected INPUT OUTPUT');
    const printReport = async (line: string): Promise<void> =>
      output === '-' ? printProblem(line) : printLine(line);
    const damages: Damage[] = [];
    // Invalid UTF-8 comes from the file's writer and is not damage, so the block is kept.
    const reader = await openBlocks(input, args, {
      invalidUtf8: 'replace',
      onDamage(damage) {
        // A block that exceeds a limit may be valid, and only too large for the current limits.
        const isWanted = which !== 'prior' || damages.length === 0;
        if (damage.error.code === 'LIMIT_EXCEEDED' && isWanted && !args.has('drop-over-limit'))
          throw damage.error;
        damages.push(damage);
      },
    });
    let blocks = 0;
    let records = 0;
    async function* kept(): AsyncGenerator<Block> {
      for await (const block of withFileNameEach(input, reader)) {
        if (which === (damages.length > 0 ? 'prior' : 'after')) continue;
        blocks++;
        records += block.count;
        if (which !== 'report') yield block;
      }
    }
    if (which === 'report') await kept().next();
    else {
      const options = {
        codec: await codecFrom(args, reader.codec),
        metadata: customMetadata(reader.metadata),
      };
      await writeContainerOutput(
        { path: output!, inputs: [input], copiedSchema: reader.schema },
        args,
        options,
        (signed) => writeBlocks(reader.schema, kept(), signed),
      );
    }
    for (const { start, end, error } of damages)
      await printReport(`Skipped bytes ${start} to ${end}: ${describeError(error)}`);
    await printReport(
      `${which === 'report' ? 'Intact' : 'Recovered'}: ${records} records in ${blocks} blocks. Damaged ranges: ${damages.length}.`,
    );
  },
};
