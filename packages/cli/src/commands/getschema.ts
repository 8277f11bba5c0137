import type { Command } from '../command.js';
import { prettySchema } from '../definitions/pretty-schema.js';
import { openBlocks } from '../io/containers.js';
import { print } from '../io/print.js';

export const getschema: Command = {
  summary: 'Print the schema of a container file.',
  usage: 'INPUT',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    const reader = await openBlocks(args.positionals[0]!, args);
    await reader.close();
    const text = new TextDecoder().decode(reader.metadata['avro.schema']);
    await print(`${prettySchema(text, args)}\n`);
  },
};
