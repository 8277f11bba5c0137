import type { Command } from '../command.js';
import { IMPORT_FLAGS, loadIdl } from '../io/definitions.js';
import { writeOutput } from '../io/write-output.js';

export const idl: Command = {
  summary: 'Turn IDL into the JSON of a protocol or a schema.',
  usage: '[INPUT] [OUTPUT]',
  flags: IMPORT_FLAGS,
  examples: ['greeter.avdl greeter.avpr'],
  async run(args) {
    const [input = '-', output = '-'] = args.positionals;
    await writeOutput(output, [`${(await loadIdl(input, args)).text}\n`], [input]);
  },
};
