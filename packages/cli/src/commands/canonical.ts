import { canonicalForm } from '@avrokit/schema';
import type { Command } from '../command.js';
import { TYPE_FLAGS } from '../definitions/flags.js';
import { loadSchema } from '../definitions/load-schema.js';
import { OUTPUT_FLAGS, writeOutput } from '../output/write-output.js';

export const canonical: Command = {
  summary: "Print a schema's Parsing Canonical Form.",
  usage: 'INPUT [OUTPUT]',
  flags: { ...TYPE_FLAGS, ...OUTPUT_FLAGS },
  examples: ['user.avsc'],
  async run(args) {
    const [input, output = '-'] = args.positionals as [string, string?];
    const text = canonicalForm(await loadSchema(input, args));
    // A file gets no final newline, so that the hash of the file is the schema's fingerprint.
    await writeOutput({ path: output, kind: 'canonical', inputs: [input] }, args, [
      output === '-' ? `${text}\n` : text,
    ]);
  },
};
