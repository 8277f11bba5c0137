import type { Command } from '../command.js';
import { IMPORT_FLAGS } from '../definitions/flags.js';
import { loadIdl } from '../definitions/load-idl.js';
import { OUTPUT_FLAGS, writeOutput } from '../output/write-output.js';

export const idl: Command = {
  summary: 'Turn IDL into the JSON of a protocol or a schema.',
  usage: '[INPUT] [OUTPUT]',
  flags: { ...IMPORT_FLAGS, ...OUTPUT_FLAGS },
  examples: ['greeter.avdl greeter.avpr'],
  async run(args) {
    const [input = '-', output = '-'] = args.positionals;
    const { text } = await loadIdl(input, args);
    await writeOutput({ path: output, kind: 'definition', inputs: [input] }, args, [`${text}\n`]);
  },
};
